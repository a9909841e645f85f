"""The table of the nodes that a map was built from, a row each."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from caerlsm_ros.core.geometry import Floats, compose, invert, transform
from caerlsm_ros.placing.graph.snapshot import Snapshot
from caerlsm_ros.placing.graph.state import KEYFRAME, GraphState, MapState

SEGMENTS = 8
"""How many of a node's segments are kept, the longest, to recover its heading with."""
UNIT = 0.001
"""Metres."""

NODE = np.dtype(
    [
        ("id", np.int64),
        ("stamp_ns", np.int64),
        ("key", np.int32),  # the mapper's name for the node, and its row there; -1 until mapped
        ("epoch", np.int32),  # the same for nodes with no known closure between their births
        ("birth", np.float64, 3),
        ("pose", np.float64, 3),
        ("mount", np.float64, 3),
        ("segments", np.int16, (SEGMENTS, 2, 2)),  # in UNITs, in the base frame; zeros if unused
    ]
)
Rows = NDArray[Any]


class NodeTable:
    def __init__(self, count: int = 0) -> None:
        self._storage: Rows = np.zeros(count, dtype=NODE)
        self.rows: Rows = self._storage
        self._epoch = 0

    @classmethod
    def restored(cls, state: MapState) -> "NodeTable":
        graph, seen = state.graph, state.wall_map.observations
        self = cls(len(graph.ids))
        rows = self.rows
        rows["id"], rows["stamp_ns"], rows["key"] = graph.ids, graph.stamps_ns, graph.map_rows
        rows["birth"], rows["pose"] = graph.births, graph.poses
        rows["epoch"], self._epoch = graph.epochs, int(graph.epochs.max(initial=0))
        by_key = np.argsort(graph.map_rows)[(graph.map_rows < 0).sum() :]
        mounts = compose(invert(graph.poses[by_key]), state.wall_map.poses)
        rows["mount"][by_key] = mounts
        keys, ends = seen.nodes[seen.points > 0], seen.segments[seen.points > 0].reshape(-1, 2, 2)
        order = np.lexsort((-_lengths(ends), keys))
        keys, ends = keys[order], ends[order]
        rank = np.arange(len(keys)) - np.searchsorted(keys, keys)
        kept = rank < SEGMENTS
        placed = transform(mounts[keys[kept], None], ends[kept])
        rows["segments"][by_key[keys[kept]], rank[kept]] = _packed(placed)
        return self

    def append(self, node_id: int, stamp_ns: int, pose: tuple[float, float, float]) -> int:
        """Add a node at the pose that it was made with, and return its row."""
        row = len(self.rows)
        if row == len(self._storage):
            self._storage = np.zeros(64 + row + row // 4, dtype=NODE)
            self._storage[:row] = self.rows
        self.rows = self._storage[: row + 1]
        self.rows[row] = node_id, stamp_ns, -1, self._epoch, pose, pose, 0.0, 0.0
        return row

    def begin_epoch(self, born_since: NDArray[np.bool_]) -> None:
        """Note a closure, and which nodes were born after it."""
        self._epoch += 1
        self.rows["epoch"][born_since] = self._epoch

    def keep_segments(self, row: int, segments: Floats) -> None:
        longest = segments[np.argsort(-_lengths(segments))[:SEGMENTS]]
        self.rows["segments"][row, : len(longest)] = _packed(longest)

    def graph_state(self, snapshot: Snapshot | None) -> GraphState:
        seen = snapshot or Snapshot(0, np.empty(0, dtype=np.int64), np.empty((0, 3)))
        names = ("id", "stamp_ns", "epoch", "key")
        ids, stamps, epochs, keys = (self.rows[name].astype(np.int64) for name in names)
        births, poses = self.rows["birth"].copy(), self.rows["pose"].copy()
        return GraphState(
            ids, stamps, epochs, births, poses, keys, seen.stamp_ns, seen.ids, seen.poses[:, :2]
        )

    def trajectory(self) -> list[tuple[int, int, float, float, float]]:
        """Return the mapped nodes that the graph holds; without a graph, the keyframes."""
        rows = self.rows[self.rows["key"] >= 0]
        if (rows["id"] >= 0).any():
            rows = rows[rows["id"] >= 0]
            rows = rows[np.argsort(rows["id"])]
        else:
            rows = rows[rows["id"] == KEYFRAME]
            rows["id"] = rows["key"]
        columns = rows["id"].tolist(), rows["stamp_ns"].tolist(), *rows["pose"].T.tolist()
        return list(zip(*columns, strict=True))


def _packed(segments: Floats) -> NDArray[np.int16]:
    """Round segments to UNITs; one that is too far away to fit is left out."""
    fits = (np.abs(segments) < UNIT * np.iinfo(np.int16).max).all(axis=(1, 2), keepdims=True)
    return np.asarray(np.rint(segments / UNIT) * fits, dtype=np.int16)


def _lengths(segments: Floats) -> Floats:
    return np.asarray(np.hypot(*(segments[:, 1] - segments[:, 0]).T), dtype=np.float64)
