"""The shape of a region, from the triangles that it is made of."""

import numpy as np

from caerlsm_ros.core.geometry import Floats
from caerlsm_ros.plan.cells import Mask
from caerlsm_ros.plan.mesh import Mesh

CORRIDOR = (4 + 1 / 4) / 12
"""Moment of inertia over area squared, of a rectangle four times as long as it is wide."""


def is_long(sums: Floats) -> Mask:
    """Tell from the sums of their `moments` which regions are drawn out like a corridor."""
    areas, x, y, squares = sums
    return np.asarray(squares * areas - x**2 - y**2 > CORRIDOR * areas**3)


def moments(mesh: Mesh) -> Floats:
    """Return the integrals (4, T) of 1, x, y and x² + y² over each triangle."""
    corners = mesh.points[mesh.triangles]
    centres = corners.mean(axis=1)
    squares = ((corners**2).sum(axis=(1, 2)) + 9 * (centres**2).sum(axis=1)) / 12
    return np.asarray(mesh.areas * np.vstack((np.ones(len(centres)), centres.T, squares)))


def open_spot(triangles: Floats, areas: Floats) -> Floats:
    """Return the centre of a wide empty circle in a room: of several, the most central."""
    first, second = (triangles[:, corner] - triangles[:, 0] for corner in (1, 2))
    squares = [(side**2).sum(axis=1, keepdims=True) for side in (first, second, second - first)]
    turned = (squares[0] * second - squares[1] * first)[:, ::-1] * (1, -1)
    offsets = turned / np.maximum(4 * areas, 1e-12)[:, None]
    # Only an acute triangle holds the centre of its circle.
    acute = (2 * np.max(squares, axis=0) <= np.sum(squares, axis=0))[:, 0]
    centroids = triangles.mean(axis=1)
    if not acute.any():
        return np.asarray(centroids[np.argmax(areas)])
    centres, radii = (triangles[:, 0] + offsets)[acute], np.hypot(*offsets[acute].T)
    wide = centres[radii >= 0.85 * radii.max()]
    return np.asarray(wide[np.argmin(np.hypot(*(wide - areas @ centroids / areas.sum()).T))])
