"""Turns a LaserScan into a record, and mends what its own numbers show to be wrong."""

import math
from typing import Any, NamedTuple

import numpy as np

from caerlsm_ros.core.geometry import Floats
from caerlsm_ros.core.scan import Scan
from caerlsm_ros.records.messages import stamp_ns
from caerlsm_ros.records.types import StampedScan

CONVERTERS = {
    "sensor_msgs/msg/MultiEchoLaserScan": "laser_proc",
    "sensor_msgs/msg/PointCloud2": "pointcloud_to_laserscan",
}
"""The ROS packages that make a LaserScan of a lidar's other messages."""
BEYOND_A_TURN = 1.5 * math.tau
NEAR_THE_LIMIT = 0.9
"""The share of range_max from which a reading may be a no-return with noise on it."""
MIN_FLICKERS = 6


class LaserScan(NamedTuple):
    """The fields of a sensor_msgs/LaserScan that matter, as the driver filled them in."""

    stamp_ns: int
    frame_id: str
    angle_min: float
    angle_max: float
    angle_increment: float
    range_min: float
    range_max: float
    ranges: Any

    @classmethod
    def of(cls, message: Any) -> "LaserScan":
        """Read a message of rclpy or rosbags."""
        header, fields = message.header, (getattr(message, name) for name in cls._fields[2:])
        return cls(stamp_ns(header.stamp), header.frame_id.lstrip("/"), *fields)


class ScanCleaner:
    """Cleans the scans of one topic. Readings from `max_range` on will not be used anyway."""

    def __init__(self, topic: str, max_range: float = math.inf) -> None:
        self._topic, self._max_range = topic, max_range
        self._in_degrees = False
        self._noise = 0.0

    def clean(self, raw: LaserScan) -> StampedScan:
        """Return the record, or raise ValueError. The beams' count outweighs `angle_max`."""
        scan = Scan(raw.ranges, *self._angles(raw), raw.range_min, raw.range_max - self._noise)
        if not self._noise and NEAR_THE_LIMIT * raw.range_max < self._max_range:
            self._noise = _no_return_noise(scan.ranges, raw.range_max)
            if self._noise:
                return self.clean(raw)
        return StampedScan(raw.stamp_ns, raw.frame_id, scan)

    def notes(self) -> list[str]:
        """Say what was mended."""
        notes = []
        if self._in_degrees:
            notes.append(
                f"the angles on {self._topic} are in degrees, not radians, and were converted; "
                "correct angle_min and angle_increment in the driver"
            )
        if self._noise:
            notes.append(
                f"the no-return readings on {self._topic} have noise on them, so readings within "
                f"{self._noise:.2f} m of range_max were left out"
            )
        return notes

    def _angles(self, raw: LaserScan) -> tuple[float, float]:
        """No lidar starts or sweeps far beyond a turn, so such numbers are degrees."""
        start, step = raw.angle_min, raw.angle_increment
        sweep = step * (len(raw.ranges) - 1)
        if abs(sweep) <= BEYOND_A_TURN and abs(start) <= BEYOND_A_TURN:
            return start, step
        same_unit = math.isclose(raw.angle_max - start, sweep, rel_tol=0.1)
        if BEYOND_A_TURN < abs(sweep) <= math.degrees(BEYOND_A_TURN):
            step, self._in_degrees = math.radians(step), True
        if (BEYOND_A_TURN < abs(start) <= 360.0) or (same_unit and step != raw.angle_increment):
            start, self._in_degrees = math.radians(start), True
        return start, step


def _no_return_noise(ranges: Floats, limit: float) -> float:
    """Return how far below `limit` noisy no-returns reach, or 0.

    A wall crosses the limit once or twice. Noise crosses it at every other beam, and would draw
    a ring of walls round the laser.
    """
    beyond = ranges >= limit
    flickers = (beyond[:-2] & beyond[2:] & ~beyond[1:-1]).nonzero()[0] + 1
    if len(flickers) < MIN_FLICKERS:
        return 0.0
    shortfalls = limit - ranges[flickers]
    shortfalls = shortfalls[shortfalls < (1.0 - NEAR_THE_LIMIT) * limit]
    if len(shortfalls) < MIN_FLICKERS:
        return 0.0
    return min(5.0 * float(np.sqrt(np.mean(shortfalls**2))), (1.0 - NEAR_THE_LIMIT) * limit)
