"""Readies each lidar's scans to be mapped beside slam_toolbox: mounted, upright and straight."""

from collections.abc import Callable

from caerlsm_ros.core.scan import Scan
from caerlsm_ros.placing.graph.straightening import Straightening
from caerlsm_ros.placing.mounts import MAX_MOUNTS, Mounts
from caerlsm_ros.placing.scans.motion import STILL
from caerlsm_ros.records.types import Keyframe, LocatedScan, StampedScan


class ScanPreparer:
    def __init__(self, mounts: Mounts, max_range: float, warn: Callable[[str], None]) -> None:
        self._mounts, self._max_range, self._warn = mounts, max_range, warn
        self._sweeps: dict[str, Straightening] = {}
        self._slam_frame = ""

    def learn_from(self, located: LocatedScan) -> None:
        """Take a scan with the odometry's pose."""
        scan, frame_id = located.scan, located.scan.frame_id
        if frame_id not in self._sweeps and len(self._sweeps) < MAX_MOUNTS:
            self._sweeps[frame_id] = Straightening(frame_id, self._max_range, self._warn)
        if located.pose and (sweep := self._sweeps.get(frame_id)):
            sweep.add(scan.stamp_ns, located.pose, lambda: self._upright(scan))

    def ready(self, stamped: StampedScan, of_node: bool = False) -> Keyframe | None:
        """Return the scan, with no pose yet, if its mount is known."""
        self._slam_frame = stamped.frame_id if of_node else self._slam_frame
        keyframe, sweep = self._upright(stamped), self._sweeps.get(stamped.frame_id)
        return sweep.straightened(keyframe) if keyframe and sweep else keyframe

    def _upright(self, stamped: StampedScan) -> Keyframe | None:
        mount, scan = self._mounts.of(stamped.frame_id), stamped.scan
        if mount and mount.upside_down:
            scan = _reversed(scan) if stamped.frame_id == self._slam_frame else scan.mirrored()
        return Keyframe(stamped.stamp_ns, STILL, mount.pose, scan) if mount else None


def _reversed(scan: Scan) -> Scan:
    """Turn a scan over as slam_toolbox does: its poses hold only for scans turned this way.

    It differs from a true mirror image when the field of view is not symmetric.
    """
    return Scan(
        scan.ranges[::-1], scan.angle_min, scan.angle_increment, scan.range_min, scan.range_max
    )
