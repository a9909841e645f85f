"""When each scan of one laser was taken, whatever its stamp says."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from caerlsm_ros.placing.frames.clocks import LidarClock
from caerlsm_ros.records.stamps import SECOND, StampWatcher
from caerlsm_ros.records.types import StampedScan

TOGETHER_NS = SECOND // 200
"""A driver sends the echoes of a sweep within this time."""
HABIT = 5
"""A fault that is rarer is not worth a word."""


class Arrival(NamedTuple):
    scan: StampedScan
    arrival_ns: int
    odometry_ns: int | None
    """What the odometry's clock read when it came."""
    is_stamped: bool = True


class Timing:
    def __init__(self, frame: str) -> None:
        self.clock, self.watcher = LidarClock(), StampWatcher()
        self._frame = frame
        self._last: StampedScan | None = None
        self._last_arrival_ns = self._stamp_arrival_ns = 0
        self._repeats = self._unstamped = 0

    def take(
        self, scan: StampedScan, arrival_ns: int, odometry_ns: int | None, trusted: bool
    ) -> Arrival | None:
        """Return the scan with a stamp of its own, or None if its sweep came before.

        Stamps are `trusted` when slam_toolbox has found its poses by them.
        """
        last, waited = self._last, arrival_ns - self._last_arrival_ns
        self._last, self._last_arrival_ns = scan, arrival_ns
        # Some drivers send a sweep in sectors, all with its stamp.
        if last is None or last.stamp_ns != scan.stamp_ns:
            self._stamp_arrival_ns = arrival_ns
        elif last.scan.angle_min != scan.scan.angle_min and scan.stamp_ns:
            return Arrival(scan, arrival_ns, odometry_ns)
        elif trusted or waited < TOGETHER_NS or (scan.stamp_ns and _are_equal(last, scan)):
            self._repeats += 1
            return None
        if trusted:
            return Arrival(scan, arrival_ns, odometry_ns)
        if scan.stamp_ns and arrival_ns == self._stamp_arrival_ns:
            self.clock.observe(scan.stamp_ns, scan.scan, arrival_ns, odometry_ns)
            return Arrival(scan, arrival_ns, odometry_ns)
        self._unstamped += 1
        start_ns = scan.stamp_ns - self._stamp_arrival_ns if scan.stamp_ns else 0
        restamped = replace(scan, stamp_ns=start_ns + arrival_ns)
        return Arrival(restamped, arrival_ns, odometry_ns, is_stamped=False)

    def time_of(self, arrival: Arrival) -> int:
        """Return when a scan was taken, by the odometry's clock."""
        if arrival.odometry_ns is not None and (self.clock.is_erratic or not arrival.is_stamped):
            return arrival.odometry_ns
        return arrival.scan.stamp_ns - self.clock.offset_ns

    def notes(self) -> list[str]:
        scans, notes = f"the scans in {self._frame}", []
        if self._repeats >= HABIT:
            notes.append(f"{scans} come several to a stamp, as echoes or copies; one was used")
        apart = f"{scans} and the odometry are stamped by different clocks"
        by_arrival = "so they were matched by their time of arrival, which is less exact"
        if self._unstamped >= HABIT:
            notes.append(f"{scans} have stamps that are zero or stand still, {by_arrival}")
        elif self.clock.is_erratic:
            notes.append(f"{apart}, {by_arrival}")
        elif offset := self.clock.offset_ns / SECOND:
            side = "ahead" if offset > 0 else "behind"
            notes.append(f"{apart}; the lidar's is {abs(offset):.1f} s {side}, which was corrected")
        return notes


def _are_equal(first: StampedScan, second: StampedScan) -> bool:
    return np.array_equal(first.scan.ranges, second.scan.ranges, equal_nan=True)
