"""A node of slam_toolbox's graph, from the moment that its `pose` comes."""

from dataclasses import dataclass

from caerlsm_ros.core.geometry import Pose

MAX_WAITING = 2000
"""How many nodes may wait for any one thing: a snapshot, a scan or a mount."""


@dataclass(frozen=True, eq=False)
class Node:
    """The base's pose when the node was made. Two nodes are never equal, however alike."""

    stamp_ns: int
    pose: Pose

    @property
    def place(self) -> tuple[float, float]:
        return self.pose[0], self.pose[1]
