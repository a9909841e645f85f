"""Picks the scans to map when the poses come from TF or a log."""

import math
from collections import deque

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import Pose
from caerlsm_ros.placing.graph.births import MAX_WAITING, Birth

GRACE_NS = 15_000_000_000
"""How long a running slam_toolbox may stay silent: its graph comes every 10 s by default."""


class Keyframes:
    def __init__(self, config: Config) -> None:
        self.waiting: deque[Birth] = deque(maxlen=MAX_WAITING)
        self._distance = config.keyframe_distance
        self._angle = math.radians(config.keyframe_angle_deg)
        self._last: Pose | None = None
        self._first_ns: int | None = None

    def accepts(self, pose: Pose) -> bool:
        """Say whether the robot has moved or turned enough since the last pose accepted."""
        if self._last:
            x, y, yaw = self._last
            moved = math.hypot(pose[0] - x, pose[1] - y)
            turned = abs(math.remainder(pose[2] - yaw, math.tau))
            if moved <= self._distance and turned <= self._angle:
                return False
        self._last = pose
        return True

    def in_grace(self, stamp_ns: int) -> bool:
        """Say whether slam_toolbox could be running, though it has been silent so far."""
        if self._first_ns is None:
            self._first_ns = stamp_ns
        return abs(stamp_ns - self._first_ns) <= GRACE_NS
