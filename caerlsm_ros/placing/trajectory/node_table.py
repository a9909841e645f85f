"""The layout of the table of a map's nodes, and its conversion to and from a saved state."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from caerlsm_ros.core.geometry import compose, invert, lengths, transform
from caerlsm_ros.placing.trajectory.node_segments import UNIT
from caerlsm_ros.placing.trajectory.snapshot import Snapshot
from caerlsm_ros.placing.trajectory.state import GraphState, MapState

SEGMENTS = 8
"""How many of a node's segments are kept, the longest, to recover its heading with."""

NODE = np.dtype(
    [
        ("id", np.int64),  # in the graph, while the standing is IN_GRAPH
        ("stamp_ns", np.int64),
        ("key", np.int32),  # the mapper's name for the node, and its row there; -1 until mapped
        ("epoch", np.int32),  # the same for nodes made with no known closure between them
        ("first_pose", np.float64, 3),
        ("pose", np.float64, 3),
        ("mount", np.float64, 3),
        ("segments", np.int16, (SEGMENTS, 4)),  # in UNITs, in the base frame; zeros if unused
        ("anchor", np.int32),  # the row that it is TIED to, or -1
        ("standing", np.int8),
    ],
    align=True,
)
Rows = NDArray[Any]


def one_longer(rows: Rows) -> Rows:
    """Return the rows with a blank one added, in amortised constant time."""
    storage, count = rows if rows.base is None else rows.base, len(rows)
    if count == len(storage):
        storage = np.zeros(64 + count + count // 4, dtype=rows.dtype)
        storage[:count] = rows
    return storage[: count + 1]


def restored_rows(state: MapState) -> Rows:
    """Rebuild the table. Mounts and segments are not saved, since the wall map implies them."""
    graph, seen = state.graph, state.wall_map.observations
    rows = np.zeros(len(graph.ids), dtype=NODE)
    rows["standing"], rows["id"], rows["key"] = graph.standings, graph.ids, graph.map_rows
    rows["stamp_ns"], rows["epoch"], rows["anchor"] = graph.stamps_ns, graph.epochs, graph.anchors
    rows["first_pose"], rows["pose"] = graph.first_poses, graph.poses
    by_key = np.argsort(graph.map_rows)[(graph.map_rows < 0).sum() :]
    mounts = compose(invert(graph.poses[by_key]), state.wall_map.poses)
    rows["mount"][by_key] = mounts
    keys, ends = seen.nodes[seen.points > 0], seen.segments[seen.points > 0]
    order = np.lexsort((-lengths(ends), keys))
    keys, ends = keys[order], ends[order].reshape(-1, 2, 2)
    rank = np.arange(len(keys)) - np.searchsorted(keys, keys)
    kept = rank < SEGMENTS
    placed = transform(mounts[keys[kept], None], ends[kept])
    units = np.rint(placed.reshape(-1, 4) / UNIT)
    fits = (np.abs(units) < np.iinfo(np.int16).max).all(axis=1, keepdims=True)
    rows["segments"][by_key[keys[kept]], rank[kept]] = units * fits
    return rows


def graph_state(rows: Rows, snapshot: Snapshot | None) -> GraphState:
    names = ("standing", "id", "stamp_ns", "epoch", "key", "anchor")
    standings, ids, stamps, epochs, keys, anchors = (rows[name].astype(np.int64) for name in names)
    first_poses, poses = rows["first_pose"].copy(), rows["pose"].copy()
    return GraphState(standings, ids, stamps, epochs, first_poses, poses, keys, anchors, snapshot)
