"""Picks the scans to map when the poses come from TF or a log."""

import math

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import Pose
from caerlsm_ros.records.types import Keyframe, LocatedScan, Mount


class KeyframeSelector:
    def __init__(self, config: Config) -> None:
        self._distance = config.keyframe_distance
        self._angle = math.radians(config.keyframe_angle_deg)
        self._last: Pose | None = None

    def place(self, located: LocatedScan, mount: Mount) -> list[Keyframe]:
        """Return the scan as a keyframe if the robot has moved or turned enough since the last."""
        pose, scan = located.pose, located.scan.scan
        if self._last:
            x, y, yaw = self._last
            moved = math.hypot(pose[0] - x, pose[1] - y)
            turned = abs(math.remainder(pose[2] - yaw, math.tau))
            if moved <= self._distance and turned <= self._angle:
                return []
        self._last = pose
        upright = scan.mirrored() if mount.upside_down else scan
        return [Keyframe(located.scan.stamp_ns, pose, mount.pose, upright)]
