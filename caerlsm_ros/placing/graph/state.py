"""All that is needed to go on with a map in a later run."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from caerlsm_ros.core.geometry import MAX_COORDINATE, Floats, Ints
from caerlsm_ros.core.walls import WallMap

LOOSE = -1
"""In place of a graph id: the node is not, or no longer, in slam_toolbox's graph."""
KEYFRAME = -2
"""In place of a graph id: the pose came from TF or a log."""
UNPAIRED = -3
"""In place of a graph id: no snapshot has shown the node yet."""


@dataclass(frozen=True, eq=False)
class GraphState:
    """How the map's nodes relate to slam_toolbox's graph. Poses are those of the base."""

    ids: Ints
    """(N,): each node's id in the graph, or LOOSE, KEYFRAME or UNPAIRED."""
    stamps_ns: Ints
    epochs: Ints
    """(N,): the same for nodes with no known closure between their births."""
    births: Floats
    """(N, 3): the poses that the nodes were made with."""
    poses: Floats
    map_rows: Ints
    """(N,): each node's row in `WallMap.node_ids`, or -1 if its scan is not in the map."""
    snapshot_stamp_ns: int
    snapshot_ids: Ints
    """(G,): the whole graph as last seen, with the nodes whose scans were never seen."""
    snapshot_positions: Floats

    @classmethod
    def without_graph(cls, wall_map: WallMap) -> "GraphState":
        """Describe a map that was made with no pipeline, as keyframes at its laser poses."""
        rows = np.arange(len(wall_map.poses), dtype=np.int64)
        ids, stamps = np.full_like(rows, KEYFRAME), np.zeros_like(rows)
        poses, no_graph = wall_map.poses, (0, rows[:0], np.empty((0, 2)))
        return cls(ids, stamps, np.zeros_like(rows), poses, poses, rows, *no_graph)

    def to_dict(self) -> dict[str, Any]:
        return {name: np.asarray(value).tolist() for name, value in vars(self).items()}

    @classmethod
    def from_dict(cls, data: Any) -> "GraphState":
        """Undo `to_dict`, or raise ValueError."""
        if not isinstance(data, dict):
            raise ValueError("the graph must be an object")
        if type(stamp := data.get("snapshot_stamp_ns")) is not int or abs(stamp) >= 2**63:
            raise ValueError("the graph's snapshot_stamp_ns must be a whole number")
        ids, snapshot_ids = _integers(data, "ids"), _integers(data, "snapshot_ids")
        if (ids < UNPAIRED).any() or (np.diff(np.sort(ids[ids >= 0])) == 0).any():
            raise ValueError(f"the graph's ids must be {UNPAIRED} or more, and name no node twice")
        if (np.diff(snapshot_ids, prepend=-1) <= 0).any():
            raise ValueError("the graph's snapshot_ids must rise from 0 or more")
        return cls(
            ids,
            _integers(data, "stamps_ns", len(ids)),
            _integers({"epochs": [0] * len(ids), **data}, "epochs", len(ids)) % 2**30,
            _coordinates(data, "births", (len(ids), 3)),
            _coordinates(data, "poses", (len(ids), 3)),
            _integers(data, "map_rows", len(ids)),
            stamp,
            snapshot_ids,
            _coordinates(data, "snapshot_positions", (len(snapshot_ids), 2)),
        )


@dataclass(frozen=True, eq=False)
class MapState:
    """A map and its graph. Raises ValueError if the two do not belong together."""

    wall_map: WallMap
    graph: GraphState

    def __post_init__(self) -> None:
        rows = self.graph.map_rows
        if not np.array_equal(np.sort(rows[rows != -1]), np.arange(len(self.wall_map.node_ids))):
            raise ValueError("the graph's map_rows must name each node of the map once")


def _integers(data: dict[str, Any], name: str, count: int | None = None) -> Ints:
    values = data.get(name)
    if not isinstance(values, list) or any(type(v) is not int or abs(v) >= 2**63 for v in values):
        raise ValueError(f"the graph's {name} must be a list of whole numbers")
    if count is not None and len(values) != count:
        raise ValueError(f"the graph has {len(values)} {name} for {count} nodes")
    return np.array(values, dtype=np.int64)


def _coordinates(data: dict[str, Any], name: str, shape: tuple[int, int]) -> Floats:
    rows, width = data.get(name), shape[1]
    if not (
        isinstance(rows, list)
        and len(rows) == shape[0]
        and all(isinstance(row, list) and len(row) == width for row in rows)
        and all(type(v) in (int, float) and abs(v) <= MAX_COORDINATE for row in rows for v in row)
    ):
        raise ValueError(f"the graph's {name} must be {shape[0]} rows of {width} finite numbers")
    return np.array(rows, dtype=np.float64).reshape(shape)
