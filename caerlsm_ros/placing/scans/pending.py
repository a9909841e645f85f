"""A scan on its way through alignment."""

from typing import NamedTuple

from caerlsm_ros.core.geometry import Pose
from caerlsm_ros.core.scan import Scan


class PendingScan(NamedTuple):
    stamp_ns: int
    scan: Scan
    """As an upright laser would report it."""
    mount: Pose
    odometry: Pose | None = None
    """The base's pose in any frame in which it moves smoothly."""
    given: Pose | None = None
    """The base's pose in the frame that the map is to have."""
