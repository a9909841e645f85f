"""The shape of a region, from the triangles that it is made of."""

import numpy as np
from scipy.spatial import cKDTree

from caerlsm_ros.core.geometry import Floats
from caerlsm_ros.plan.cells import Mask, centres
from caerlsm_ros.plan.mesh import Mesh
from caerlsm_ros.plan.seen_floor import covered_cells
from caerlsm_ros.plan.sizes import SPACING

CORRIDOR = (4 + 1 / 4) / 12
"""Moment of inertia over area squared, of a rectangle four times as long as it is wide."""


def is_long(sums: Floats) -> Mask:
    """Tell from the sums of their `moments` which regions are drawn out like a corridor."""
    areas, x, y, squares = sums
    return np.asarray(squares * areas - x**2 - y**2 > CORRIDOR * areas**3)


def short_sides(sums: Floats) -> Floats:
    """Likewise, return the short side of a rectangle of the same area and moment of inertia."""
    areas, x, y, squares = sums
    squared_diagonals = 12 * (squares * areas - x**2 - y**2) / np.maximum(areas, 1e-9) ** 2
    both, excess = (np.sqrt(np.maximum(squared_diagonals + sign * areas, 0.0)) for sign in (2, -2))
    return np.asarray((both - excess) / 2)


def moments(mesh: Mesh) -> Floats:
    """Return the integrals (4, T) of 1, x, y and x² + y² over each triangle."""
    corners = mesh.points[mesh.triangles]
    middles = corners.mean(axis=1)
    squares = ((corners**2).sum(axis=(1, 2)) + 9 * (middles**2).sum(axis=1)) / 12
    return np.asarray(mesh.areas * np.vstack((np.ones(len(middles)), middles.T, squares)))


def open_spot(triangles: Floats, areas: Floats, rim: Floats, furniture: cKDTree) -> Floats:
    """Return the centre of a wide empty circle within the points of a room's `rim`."""
    centroids = triangles.mean(axis=1)
    spots = np.vstack((centroids, centres(covered_cells(triangles, SPACING), SPACING)))
    radii = cKDTree(np.vstack((triangles.reshape(-1, 2), rim))).query(spots)[0]
    radii = np.minimum(radii, furniture.query(spots, distance_upper_bound=radii.max())[0])
    # Of several, the most central.
    wide = spots[radii >= 0.85 * radii.max()]
    return np.asarray(wide[np.argmin(np.hypot(*(wide - areas @ centroids / areas.sum()).T))])
