"""All that is needed to go on with a map in a later run."""

import enum
from dataclasses import dataclass

import numpy as np

from caerlsm_ros.core.geometry import Floats, Ints
from caerlsm_ros.core.walls import WallMap
from caerlsm_ros.placing.trajectory.snapshot import Snapshot


class Standing(enum.IntEnum):
    """How a node of the map relates to slam_toolbox's graph."""

    IN_GRAPH = enum.auto()
    """It is a node of the graph, and has that node's id."""
    UNCONFIRMED = enum.auto()
    """No snapshot has shown it yet."""
    DETACHED = enum.auto()
    """It has left the graph, or could not be told in it. It moves with a neighbour."""
    NO_GRAPH = enum.auto()
    """Its pose came from TF, a log or the scans."""
    TIED = enum.auto()
    """It is a scan between two nodes, and moves with the one that is its anchor."""


@dataclass(frozen=True, eq=False)
class GraphState:
    """The nodes of a map, a row each. Poses are those of the base."""

    standings: Ints
    ids: Ints
    """The ids of those that are IN_GRAPH."""
    stamps_ns: Ints
    epochs: Ints
    """The same for nodes that were made with no known closure between them."""
    first_poses: Floats
    poses: Floats
    map_rows: Ints
    """Each node's row in `WallMap.node_ids`, or -1 if its scan is not in the map."""
    anchors: Ints
    """The row of the node that each is TIED to, or -1."""
    snapshot: Snapshot | None = None
    """The whole graph as last seen, with the nodes whose scans were never seen."""

    @classmethod
    def without_graph(cls, wall_map: WallMap) -> "GraphState":
        """Describe a map that was made with no pipeline, as keyframes at its laser poses."""
        rows, poses = np.arange(len(wall_map.poses), dtype=np.int64), wall_map.poses
        zeros = np.zeros_like(rows)
        standings = np.full_like(rows, Standing.NO_GRAPH)
        return cls(standings, zeros, zeros, zeros, poses, poses, rows, zeros - 1)

    def trajectory(self) -> list[tuple[int, int, float, float, float]]:
        """Return id, stamp and pose of the graph's mapped nodes; with none, of the keyframes."""
        mapped, ids = self.map_rows >= 0, self.ids
        chosen = mapped & (self.standings == Standing.IN_GRAPH)
        if not chosen.any():
            chosen, ids = mapped & (self.standings == Standing.NO_GRAPH), self.map_rows
        rows = np.flatnonzero(chosen)[np.argsort(ids[chosen])]
        columns = ids[rows].tolist(), self.stamps_ns[rows].tolist(), *self.poses[rows].T.tolist()
        return list(zip(*columns, strict=True))


@dataclass(frozen=True, eq=False)
class MapState:
    """A map and its graph. Raises ValueError if the two do not belong together."""

    wall_map: WallMap
    graph: GraphState

    def __post_init__(self) -> None:
        rows = self.graph.map_rows
        if not np.array_equal(np.sort(rows[rows != -1]), np.arange(len(self.wall_map.node_ids))):
            raise ValueError("the graph's map_rows must name each node of the map once")
        if ((self.graph.anchors >= 0) != (self.graph.standings == Standing.TIED)).any():
            raise ValueError("the graph's anchors must tie only scans that are no nodes")
