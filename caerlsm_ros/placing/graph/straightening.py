"""Undoes the motion within a sweep beside slam_toolbox, where only a few scans are matched.

The scans of the first turns say how long a sweep takes. The odometry then gives the velocity.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import replace

from caerlsm_ros.core.deskewing import deskewed
from caerlsm_ros.core.geometry import Pose
from caerlsm_ros.placing.graph.node import MAX_WAITING
from caerlsm_ros.placing.scans.motion import STILL, advanced, apart, scaled, step_between
from caerlsm_ros.placing.scans.pending import PendingScan
from caerlsm_ros.placing.scans.sweep_time import MAX_PERIOD_NS, NEGLIGIBLE, SweepFilter
from caerlsm_ros.records.types import Keyframe

MIN_TURN_RATE = 0.2
"""Radians a second, from which scans can show their sweep."""
MAX_LESSONS = 1000
"""Scans after which a sweep that is still unknown is left alone."""
MAX_BEND = 2.0
"""Metres by which motion can bend a scan; more is a jump of the odometry."""


class Straightening:
    """One for each lidar."""

    def __init__(self, frame_id: str, max_range: float, warn: Callable[[str], None]) -> None:
        self._sweep = SweepFilter(f"the lidar {frame_id!r}", max_range, warn)
        self._odometry: deque[tuple[int, Pose]] = deque(maxlen=MAX_WAITING)
        self._lessons = 0

    def add(self, stamp_ns: int, odometry: Pose, upright: Callable[[], Keyframe | None]) -> None:
        """Take the odometry at a scan, and the scan too while there is something to learn."""
        learns = self._lessons < MAX_LESSONS and not self._sweep.trusts_angles
        if not (learns or self._sweep.seconds):
            return
        last_ns, last = self._odometry[-1] if self._odometry else (stamp_ns, odometry)
        self._odometry.append((stamp_ns, odometry))
        if not learns:
            return
        turns = abs(step_between(last, odometry)[2]) * 1e9 > MIN_TURN_RATE * abs(stamp_ns - last_ns)
        if turns and (scan := upright()):
            self._lessons += 1
            self._sweep.add(PendingScan(stamp_ns, scan.scan, scan.mount, odometry))
        else:
            self._sweep.finish()

    def straightened(self, keyframe: Keyframe) -> Keyframe:
        if not (seconds := self._sweep.seconds):
            return keyframe
        near: list[tuple[int, Pose]] = []
        for entry in reversed(self._odometry):
            near = [entry, *near[:2]]
            if entry[0] < keyframe.stamp_ns and len(near) > 1:
                break
        (start_ns, start), (end_ns, end) = near[0], near[-1]
        if not (0 < end_ns - start_ns <= 2 * MAX_PERIOD_NS and start_ns < keyframe.stamp_ns):
            return keyframe
        step = step_between(advanced(start, keyframe.mount), advanced(end, keyframe.mount))
        motion = scaled(step, seconds * 1e9 / (end_ns - start_ns))
        if not NEGLIGIBLE < apart(motion, STILL) <= MAX_BEND:
            return keyframe
        return replace(keyframe, scan=deskewed(keyframe.scan, motion))
