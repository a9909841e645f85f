"""Which triangles make a room: the floor is cut at every doorway, and the scraps are put back."""

import numpy as np

from caerlsm_ros.core.geometry import Floats, Ints
from caerlsm_ros.plan.cells import Mask, starts_of_runs
from caerlsm_ros.plan.doors import Doorways, Gap
from caerlsm_ros.plan.mesh import NARROWEST, Mesh, components

CLOSET = 1.2
LEAST_AREAS = np.array([CLOSET, 5.0, 5.0, 5.0, 10.0])
"""Square metres, by `Gap`. The less a gap looks like a door, the more must lie behind it."""
OPEN_TO_ROOM, OPEN_TO_CORRIDOR, OPEN_ALL_ROUND = 0.7, 0.9, 1.3
"""A region is not enclosed if its openings are this many times the root of its area."""
CORRIDOR = (4 + 1 / 4) / 12
"""Moment of inertia over area squared, of a rectangle four times as long as it is wide."""


def label_rooms(mesh: Mesh, doorways: Doorways) -> Ints:
    """Return the room of each triangle, counted from 0, or -1."""
    passable = mesh.open & (mesh.widths >= NARROWEST)
    passable[doorways.edges] = False
    labels = components(len(mesh.triangles), mesh.sides[passable])
    kinds = np.full(len(mesh.widths), Gap.CRACK.value)
    kinds[doorways.edges] = doorways.kinds
    borders = np.flatnonzero(mesh.open & ~passable)
    moments = _moments(mesh)
    # The smallest first, so that the scraps of a room find each other before they find the next.
    for largest in (*(CLOSET * 2.0 ** np.arange(-2, 6)), np.inf):
        while True:
            borders = borders[labels[mesh.sides[borders, 0]] != labels[mesh.sides[borders, 1]]]
            areas, long = _shapes(labels, moments)
            pairs = labels[mesh.sides[borders]]
            joins = _joins(pairs, mesh.widths[borders], kinds[borders], areas, long)
            joins = joins[areas[joins[:, 0]] < largest]
            if not len(joins):
                break
            labels = components(len(areas), joins)[labels]
    areas *= np.bincount(labels, mesh.floor) > 0
    entered = _total(pairs, kinds[borders] != Gap.CRACK, len(areas)) > 0
    kept = areas >= np.where(entered | (areas == areas.max()), CLOSET, LEAST_AREAS[Gap.ARCH])
    return np.where(kept, np.cumsum(kept) - 1, -1)[labels]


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


def _joins(pairs: Ints, widths: Floats, kinds: Ints, areas: Floats, long: Mask) -> Ints:
    """Pair each region that is no room of its own with the neighbour that it is most open to."""
    doorless = _total(pairs, widths * np.isin(kinds, (Gap.ARCH, Gap.NARROWS)), len(areas))
    room_like = ~long & (doorless < OPEN_ALL_ROUND * np.sqrt(areas))
    entered = _total(pairs, kinds != Gap.CRACK, len(areas)) > 0

    # One row for each two neighbours, the smaller first, with the kind of their widest opening.
    pairs = np.where((areas[pairs[:, 0]] <= areas[pairs[:, 1]])[:, None], pairs, pairs[:, ::-1])
    order = np.lexsort((-widths, kinds == Gap.CRACK))
    _, widest, rows = np.unique((pairs[:, 0] * len(areas) + pairs[:, 1])[order], True, True)
    pairs, kinds = pairs[order[widest]], kinds[order[widest]]
    openings, area = np.bincount(rows, widths[order]), areas[pairs[:, 0]]

    off_corridor, is_door = long[pairs].any(axis=1), kinds < Gap.ARCH
    apart = (area >= LEAST_AREAS[kinds]) | (kinds == Gap.CRACK) & entered[pairs[:, 0]]
    limits = np.where(off_corridor | is_door, OPEN_TO_CORRIDOR, OPEN_TO_ROOM)
    apart &= openings <= limits * np.sqrt(area)
    # Only a door divides a corridor, and only a wall divides a room.
    apart &= is_door | (kinds == Gap.CRACK) | room_like[pairs].any(axis=1)
    apart &= (kinds != Gap.NARROWS) | off_corridor
    pairs = pairs[~apart]
    order = np.lexsort((-(openings * (1 + kinds))[~apart], pairs[:, 0]))
    return np.asarray(pairs[order[starts_of_runs(pairs[order, 0])]])


def _total(pairs: Ints, values: Floats | Mask, count: int) -> Floats:
    """Add up, for each region, a value of each border that it has."""
    return np.asarray(np.bincount(pairs.ravel(), values.repeat(2), count), dtype=np.float64)


def _moments(mesh: Mesh) -> Floats:
    """Return the integrals (4, T) of 1, x, y and x² + y² over each triangle."""
    corners = mesh.points[mesh.triangles]
    centres = corners.mean(axis=1)
    squares = ((corners**2).sum(axis=(1, 2)) + 9 * (centres**2).sum(axis=1)) / 12
    return np.asarray(mesh.areas * np.vstack((np.ones(len(centres)), centres.T, squares)))


def _shapes(labels: Ints, moments: Floats) -> tuple[Floats, Mask]:
    """Return each region's area, and whether it is drawn out like a corridor."""
    areas, x, y, squares = (np.bincount(labels, moment).astype(float) for moment in moments)
    return areas, squares * areas - x**2 - y**2 > CORRIDOR * areas**3
