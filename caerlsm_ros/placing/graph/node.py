"""A node of slam_toolbox's graph, from the moment that its `pose` comes."""

import functools
import math
from dataclasses import dataclass

from caerlsm_ros.core.geometry import Pose

MAX_WAITING = 2000
"""How many nodes may wait for any one thing: a snapshot, a scan or a mount."""


@dataclass(frozen=True, eq=False)
class Node:
    """The base's pose when the node was made. Two nodes are never equal, however alike."""

    stamp_ns: int
    pose: Pose

    @functools.cached_property
    def place(self) -> tuple[float, float]:
        return self.pose[0], self.pose[1]

    @functools.cached_property
    def fingerprint(self) -> tuple[float, ...]:
        """An event has the x and y of its `pose` exactly, and its heading but for rounding."""
        x, y, yaw = self.pose
        return x, y, round(1e5 * math.cos(yaw)), round(1e5 * math.sin(yaw))
