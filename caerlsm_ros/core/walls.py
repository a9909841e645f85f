"""What a mapper hands out: walls, the observations behind them, and the whole map."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import Floats, Ints, transform


@dataclass(frozen=True, eq=False)
class Walls:
    """The walls of a map, a row each, with free space on their left."""

    segments: Floats
    """(K, 4): x1, y1, x2, y2."""
    ids: Ints
    """Unique, and kept while a wall grows or moves."""
    observations: Ints
    """How often each wall was seen."""
    uncertainty: Floats
    """Metres: the root mean square distance of a wall's observations from it."""

    def __len__(self) -> int:
        return len(self.segments)

    def chains(self) -> list[list[int]]:
        """Group the rows into chains in which each wall starts where the one before ends."""
        order, bounds = self.chain_order()
        return [order[first:stop] for first, stop in pairwise(bounds)]

    def polylines(self) -> list[Floats]:
        """Return each chain as vertices (N, 2); a closed one repeats its first vertex."""
        order, bounds = self.chain_order()
        rows, firsts = self.segments[order], bounds[:-1]
        vertices = np.insert(rows[:, 2:], firsts, rows[firsts, :2], axis=0)
        # Each chain before it has added one vertex.
        return [vertices[a + n : b + n + 1] for n, (a, b) in enumerate(pairwise(bounds))]

    def chain_order(self) -> tuple[list[int], list[int]]:
        """Return the rows chain by chain, and where each chain begins and the last one ends."""
        if not len(self):
            return [], [0]
        # As complex numbers, points can be sorted and searched.
        starts, ends = np.ascontiguousarray(self.segments, np.float64).view(np.complex128).T
        by_start = np.argsort(starts, kind="stable")
        nearest = by_start[np.searchsorted(starts[by_start], ends, side="right") - 1]
        following = np.where(starts[nearest] == ends, nearest, -1)
        is_continuation = np.zeros(len(self) + 1, dtype=bool)
        is_continuation[following] = True
        after, free = following.tolist(), [True] * len(self) + [False]  # row -1 ends a chain
        order: list[int] = []
        bounds = [0]
        # Open chains first, so that whatever remains is a closed ring.
        for row in np.argsort(is_continuation[:-1], kind="stable").tolist():
            if free[row]:
                while free[row]:
                    free[row] = False
                    order.append(row)
                    row = after[row]
                bounds.append(len(order))
        return order, bounds


@dataclass(frozen=True, eq=False)
class Observations:
    """Segments in the frame of the laser that saw them, a row each, oldest first."""

    segments: Floats
    """(M, 4): x1, y1, x2, y2."""
    nodes: Ints
    """The row of the observing node in `WallMap.node_ids` and `WallMap.poses`."""
    points: Ints
    """Scan points on the segment; 0 marks a stretch of wall that the scan saw through."""
    clusters: Ints
    """Observations with the same number were merged."""

    def __len__(self) -> int:
        return len(self.segments)

    def placed(self, poses: Floats) -> Floats:
        """Return the segments (M, 4) in the map frame, given every node's pose (N, 3)."""
        return transform(poses[self.nodes, None], self.segments.reshape(-1, 2, 2)).reshape(-1, 4)


@dataclass(frozen=True, eq=False)
class WallMap:
    """A copy of everything a mapper knows: enough to draw, judge or resume the map."""

    config: Config
    walls: Walls
    node_ids: Ints
    poses: Floats
    """(N, 3): the laser's pose at each node."""
    observations: Observations
    observed_walls: Ints
    """(M,): the id of the wall that each observation supports most, or -1."""
    next_wall_id: int
