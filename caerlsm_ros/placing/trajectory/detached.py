"""Moves the nodes that the graph does not hold, each with a neighbour that it does."""

import numpy as np
from numpy.typing import NDArray

from caerlsm_ros.core.geometry import Floats, Ints, compose, invert
from caerlsm_ros.placing.trajectory.headings import smooth_turns
from caerlsm_ros.placing.trajectory.replacement import Comparison
from caerlsm_ros.placing.trajectory.snapshot import Snapshot

_NEIGHBOUR_REACH = 3.0
"""Metres."""
_NEIGHBOUR_NODES = 30


def carry_along(
    rows: Ints, live: NDArray[np.bool_], before: Floats, after: Floats, old: Snapshot, new: Snapshot
) -> Floats:
    """Return the new poses of the nodes in `rows`, given how the `live` ones and the graph moved.

    The neighbour is the nearer of the live nodes made just before and just after, which share
    the node's drift. If neither is near, as when localizing, it is the nearest in the graph.
    """
    poses = before[rows]
    start, end = poses.copy(), poses.copy()
    distances = np.full(len(rows), np.inf)
    if len(survivors := np.flatnonzero(live)):
        following = np.searchsorted(survivors, rows)
        for side in (np.maximum(following - 1, 0), np.minimum(following, len(survivors) - 1)):
            neighbours = survivors[side]
            apart = np.hypot(*(before[neighbours, :2] - poses[:, :2]).T)
            nearer = (apart < distances) & (np.abs(neighbours - rows) <= _NEIGHBOUR_NODES)
            start[nearer], end[nearer] = before[neighbours[nearer]], after[neighbours[nearer]]
            distances[nearer] = apart[nearer]
    far = distances > _NEIGHBOUR_REACH
    graph = Comparison(old, new)
    if far.any() and graph.moved:
        start[far], end[far] = _nearest_motions(poses[far], graph)
    return moved_with(poses, start, end)


def moved_with(poses: Floats, start: Floats, end: Floats) -> Floats:
    """Move each pose as a frame moved from `start` to `end`; not by a bit if that stayed."""
    moved = (start != end).any(axis=1, keepdims=True)
    return np.where(moved, compose(end, compose(invert(start), poses)), poses)


def _nearest_motions(poses: Floats, graph: Comparison) -> tuple[Floats, Floats]:
    from scipy.spatial import cKDTree

    turns = graph.after[:, 2] - graph.before[:, 2]
    turns = np.where(np.isnan(turns), smooth_turns(graph.before, graph.after), turns)
    _, nearest = cKDTree(graph.before[:, :2]).query(poses[:, :2])
    start, end = graph.before[nearest], graph.after[nearest]
    start[:, 2], end[:, 2] = 0.0, turns[nearest]
    return start, end
