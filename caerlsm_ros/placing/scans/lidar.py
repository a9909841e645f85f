"""What is known of one lidar: its sweep, its clock and its true heading on the base."""

from collections import deque
from collections.abc import Callable

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import Pose
from caerlsm_ros.placing.scans.anchor import Shift
from caerlsm_ros.placing.scans.odometry import OdometryCheck, PoseHistory
from caerlsm_ros.placing.scans.pacing import Pacing
from caerlsm_ros.placing.scans.pending import PendingScan
from caerlsm_ros.placing.scans.sweep_time import SweepFilter
from caerlsm_ros.records.stamps import SECOND

GIVEN_HISTORY = 64


class Lidar:
    """Unless it is `timed`, as in a log, its stamps say nothing and nothing is corrected."""

    def __init__(
        self, frame: str, config: Config, warn: Callable[[str], None], timed: bool
    ) -> None:
        name = f"the lidar {frame!r}"
        self.frame = frame
        self.pacing = Pacing(config, timed)
        self._timed = timed
        self._sweep = SweepFilter(name, config.max_range, warn)
        self._check = OdometryCheck(name, warn)
        self._early: deque[PendingScan] = deque()
        self._given = PoseHistory(GIVEN_HISTORY)

    @property
    def oldest_ns(self) -> int | None:
        """The stamp of the oldest scan that waits."""
        return self._early[0].stamp_ns if self._early else self._sweep.oldest_ns

    def add(self, pending: PendingScan) -> list[PendingScan]:
        """Take every scan as it comes, and return those that are ready to be matched."""
        if not self._timed:
            return [pending]
        if (self.oldest_ns or 0) > pending.stamp_ns + SECOND:
            self.finish()  # a recording starts over, and what still waits would seem part of it
        if pending.odometry:
            self._check.history.add(pending.stamp_ns, pending.odometry)
        if pending.given:
            self._given.add(pending.stamp_ns, pending.given)
        self._early += self._sweep.add(pending)
        ready = []  # a scan that was stamped early waits for the poses of its true time
        while self._early and not (
            len(self._early) < GIVEN_HISTORY // 2
            and 0 <= pending.stamp_ns - self._early[0].stamp_ns < self._check.offset_ns
        ):
            ready.append(self._early.popleft())
        return ready

    def finish(self) -> list[PendingScan]:
        ready, self._early = [*self._early, *self._sweep.finish()], deque()
        return ready

    def corrected(self, pending: PendingScan) -> PendingScan:
        """Return the scan with the poses of its true time, and with the true mount."""
        check = self._check
        if not (check.offset_ns or check.mount_error):
            return pending
        stamp_ns, scan, (x, y, yaw), odometry, given = pending
        odometry = odometry and check.history.at(stamp_ns + check.offset_ns)
        given = given and self._given.at(stamp_ns + check.offset_ns)
        return PendingScan(stamp_ns, scan, (x, y, yaw + check.mount_error), odometry, given)

    def learn(self, pending: PendingScan, laser: Pose) -> bool:
        """Take the laser's matched pose; say whether that has just shown its mount to be wrong."""
        if not (self._timed and pending.odometry):
            return False
        before, sweep = self._check.mount_error, self._sweep
        seconds = sweep.seconds if sweep.trusts_angles else None
        self._check.add_match(pending.stamp_ns, laser, pending.mount, seconds)
        return self._check.mount_error != before

    def move(self, shift: Shift) -> None:
        self._check.move(shift.applied)
        self.pacing.merged.last = self.pacing.merged.last and shift.of(self.pacing.merged.last)
