"""The floor as a Delaunay triangulation of points along its walls and its unexplored edges.

A triangle's circumcircle is empty, so an edge is as long as the floor there is wide. Whatever is
made of these triangles runs exactly along the walls, at any angle.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay, cKDTree

from caerlsm_ros.core.geometry import Floats, Ints, lengths
from caerlsm_ros.plan import cells
from caerlsm_ros.plan.cells import Mask

SPACING = 0.15
"""Metres between points on a wall, at most; also the size of a cell of seen floor."""
NARROWEST = 0.5
"""Metres. Nobody passes through a narrower gap, so it parts the floor as a wall does."""
_SPOTS = np.vstack((np.full(3, 2), 1 + 3 * np.eye(3), 2.5 - 1.5 * np.eye(3))) / 6
"""Where a triangle is tested for seen floor, as weights of its corners."""


@dataclass(frozen=True, eq=False)
class Mesh:
    points: Floats
    """(P, 2)."""
    on_wall: Mask
    """(P,): false where the seen floor just ends."""
    pieces: Ints
    """(W, 2): the neighbouring points on each wall, with free space on their left."""
    triangles: Ints
    """(T, 3): points, anticlockwise."""
    areas: Floats
    floor: Mask
    """(T,)."""
    ends: Ints
    """(E, 2): the points of each edge."""
    sides: Ints
    """(E, 2): the triangles on its left and on its right."""
    widths: Floats
    """(E,)."""
    open: Mask
    """(E,): floor on both sides, and no wall."""
    neck: Mask
    """(E,): the floor is no narrower just before it or just after (a Gabriel edge)."""

    def segments(self, pairs: Ints) -> Floats:
        """Return pairs of points (N, 2) as rows x1, y1, x2, y2."""
        return self.points[pairs].reshape(-1, 4)


def triangulate(walls: Floats, seen: Ints) -> Mesh:
    """Make the mesh of walls (K, 4) and the cells of seen floor, both near the origin."""
    seen = cells.shrunk(cells.grown(seen))  # closes the slits between views
    wall_points, pieces = _along(walls)
    points = np.vstack((wall_points, _frontier(seen, wall_points)))
    low, high = points.min(axis=0) - 10.0, points.max(axis=0) + 10.0
    points = np.vstack((points, low, high, (low[0], high[1]), (high[0], low[1])))
    # Points in a line or on a circle slow Qhull down, and leave it triangles with no area.
    points += np.random.default_rng(0).uniform(-1e-4, 1e-4, points.shape)
    delaunay = Delaunay(points)
    triangles, neighbours = delaunay.simplices.astype(np.int64), delaunay.neighbors

    # The edge opposite each corner, as seen from inside each triangle.
    starts, stops = np.roll(triangles, -1, axis=1), np.roll(triangles, -2, axis=1)
    to_start, to_stop = points[starts] - points[triangles], points[stops] - points[triangles]
    widths = np.linalg.norm(to_stop - to_start, axis=2)
    acute = (to_start * to_stop).sum(axis=2) > 0
    areas = np.abs(cross(to_start[:, 0], to_stop[:, 0])) / 2
    walled = np.sort(pieces[:, 0] * len(points) + pieces[:, 1])
    before_wall = cells.holds(walled, starts * len(points) + stops)
    behind_wall = cells.holds(walled, stops * len(points) + starts)

    floor = cells.holds(seen, cells.keys_of(_SPOTS @ points[triangles], SPACING)).mean(axis=1) > 0.5
    # Cells are too coarse for small triangles, but a wall knows its free side.
    small = widths.max(axis=1) < NARROWEST
    floor = (floor | small & before_wall.any(axis=1)) & ~(small & behind_wall.any(axis=1))
    floor &= (triangles < len(points) - 4).all(axis=1)

    left, corner = np.nonzero(neighbours > np.arange(len(triangles))[:, None])
    right = neighbours[left, corner].astype(np.int64)
    facing = np.argmax(neighbours[right] == left[:, None], axis=1)
    return Mesh(
        points=points,
        on_wall=np.arange(len(points)) < len(wall_points),
        pieces=pieces,
        triangles=triangles,
        areas=areas,
        floor=floor,
        ends=np.column_stack((starts[left, corner], stops[left, corner])),
        sides=np.column_stack((left, right)),
        widths=widths[left, corner],
        open=floor[left] & floor[right] & ~(before_wall | behind_wall)[left, corner],
        neck=acute[left, corner] & acute[right, facing],
    )


def cross(first: Floats, second: Floats) -> Floats:
    return np.asarray(first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0])


def components(count: int, links: Ints) -> Ints:
    """Number `count` things so that those which links (L, 2) connect share a number."""
    graph = coo_matrix((np.ones(len(links), dtype=bool), tuple(links.T)), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int64)


def _along(walls: Floats) -> tuple[Floats, Ints]:
    """Return points along the walls, one where two meet, and the pairs that are neighbours."""
    steps = np.maximum(np.ceil(lengths(walls) / SPACING), 1).astype(np.int64)
    owners, offsets = cells.counted_out(steps + 1)
    share = (offsets / steps[owners])[:, None]
    points = walls[owners, :2] * (1 - share) + walls[owners, 2:] * share
    _, kept, numbers = np.unique(cells.keys_of(points, 0.005), True, True)
    later = np.flatnonzero(offsets)
    return points[kept], np.column_stack((numbers[later - 1], numbers[later]))


def _frontier(seen: Ints, wall_points: Floats) -> Floats:
    """Return points where the seen floor ends at no wall."""
    rim = cells.centres(seen[~cells.holds(cells.shrunk(seen), seen)], SPACING)
    clear = cKDTree(wall_points).query(rim, distance_upper_bound=NARROWEST)[0] > NARROWEST
    return np.asarray(rim[clear][np.unique(cells.keys_of(rim[clear], 2 * SPACING), True)[1]])
