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
from caerlsm_ros.plan.chords import Chords, cross
from caerlsm_ros.plan.sizes import NARROWEST, SINGLE_DOOR, SPACING

_CLEAR = 0.7
"""Metres from a wall in which the seen floor's edge has no points: one would block a doorway."""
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
    wall_lengths: Floats
    """(W,): of the wall that each piece is part of."""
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

    @property
    def passable(self) -> Mask:
        return self.open & (self.widths >= NARROWEST)

    def chords(self, edges: Ints) -> Chords:
        return Chords.of(self.segments(self.ends[edges]))

    def segments(self, pairs: Ints) -> Floats:
        """Return pairs of points (N, 2) as rows x1, y1, x2, y2."""
        return self.points[pairs].reshape(-1, 4)


def triangulate(walls: Floats, seen: Ints) -> Mesh:
    """Make the mesh of walls (K, 4) and the cells of seen floor, both near the origin."""
    seen = cells.shrunk(cells.grown(seen))  # closes the slits between views
    wall_points, pieces, wall_lengths = _along(walls)
    points = np.vstack((wall_points, _frontier(seen, wall_points)))
    low, high = points.min(axis=0) - 10.0, points.max(axis=0) + 10.0
    points = np.vstack((points, low, high, (low[0], high[1]), (high[0], low[1])))
    # Points in a line or on a circle slow Qhull down, and leave it triangles with no area.
    points += np.random.default_rng(0).uniform(-1e-4, 1e-4, points.shape)
    triangles = Delaunay(points).simplices.astype(np.int64)

    corners = points[triangles]
    floor = cells.holds(seen, cells.keys_of(_SPOTS @ corners, SPACING)).mean(axis=1) > 0.5
    # Cells are too coarse for small triangles, but a wall knows its free side.
    small = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1) < NARROWEST
    before, behind = (_has_edge(triangles, each).any(axis=1) for each in (pieces, pieces[:, ::-1]))
    floor = (floor | small & before) & ~(small & behind) & (triangles < len(points) - 4).all(axis=1)
    on_wall = np.arange(len(points)) < len(wall_points)
    return mesh_of(points, on_wall, pieces, wall_lengths, triangles, floor)


def mesh_of(
    points: Floats, on_wall: Mask, pieces: Ints, wall_lengths: Floats, triangles: Ints, floor: Mask
) -> Mesh:
    """Find the edges between triangles."""
    starts, stops = _opposite_edges(triangles)
    to_start, to_stop = points[starts] - points[triangles], points[stops] - points[triangles]
    widths = np.linalg.norm(to_stop - to_start, axis=2).ravel()
    # Behind a door that was seen from aside, the edge of the seen floor is no obstacle.
    unseen = (~on_wall[triangles] & on_wall[starts] & on_wall[stops]).ravel()
    acute = ((to_start * to_stop).sum(axis=2).ravel() > 0) | unseen & (widths <= SINGLE_DOOR)
    walled = _has_edge(triangles, np.vstack((pieces, pieces[:, ::-1]))).ravel()
    # An inner edge comes twice, once from each side.
    keys = (np.minimum(starts, stops) * len(points) + np.maximum(starts, stops)).ravel()
    order = np.argsort(keys)
    twice = np.flatnonzero(~cells.starts_of_runs(keys[order]))
    left, right = order[twice - 1], order[twice]
    return Mesh(
        points=points,
        on_wall=on_wall,
        pieces=pieces,
        wall_lengths=wall_lengths,
        triangles=triangles,
        areas=np.abs(cross(to_start[:, 0], to_stop[:, 0])) / 2,
        floor=floor,
        ends=np.column_stack((starts.ravel()[left], stops.ravel()[left])),
        sides=np.column_stack((left, right)) // 3,
        widths=widths[left],
        open=floor[left // 3] & floor[right // 3] & ~walled[left],
        neck=acute[left] & acute[right],
    )


def _opposite_edges(triangles: Ints) -> tuple[Ints, Ints]:
    return np.roll(triangles, -1, axis=1), np.roll(triangles, -2, axis=1)


def _has_edge(triangles: Ints, pairs: Ints) -> Mask:
    """Tell which of each triangle's edges (T, 3), taken anticlockwise, are among `pairs`."""
    starts, stops = _opposite_edges(triangles)
    return cells.holds(np.sort(pairs[:, 0] * cells.ROW + pairs[:, 1]), starts * cells.ROW + stops)


def components(count: int, links: Ints) -> Ints:
    """Number `count` things so that those which links (L, 2) connect share a number."""
    graph = coo_matrix((np.ones(len(links), dtype=bool), tuple(links.T)), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int64)


def _along(walls: Floats) -> tuple[Floats, Ints, Floats]:
    """Return points along the walls, one where two meet, the pieces, and their walls' lengths."""
    steps = np.maximum(np.ceil(lengths(walls) / SPACING), 1).astype(np.int64)
    owners, offsets = cells.counted_out(steps + 1)
    share = (offsets / steps[owners])[:, None]
    points = walls[owners, :2] * (1 - share) + walls[owners, 2:] * share
    _, kept, numbers = np.unique(cells.keys_of(points, 0.005), True, True)
    later = np.flatnonzero(offsets)
    pieces = np.column_stack((numbers[later - 1], numbers[later]))
    return points[kept], pieces, lengths(walls)[owners[later]]


def _frontier(seen: Ints, wall_points: Floats) -> Floats:
    """Return points where the seen floor ends at no wall."""
    rim = cells.centres(seen[~cells.holds(cells.shrunk(seen), seen)], SPACING)
    clear = cKDTree(wall_points).query(rim, distance_upper_bound=_CLEAR)[0] > _CLEAR
    return np.asarray(rim[clear][np.unique(cells.keys_of(rim[clear], 2 * SPACING), True)[1]])
