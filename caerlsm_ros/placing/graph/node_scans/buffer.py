"""Keeps recent scans until slam_toolbox says which of them became nodes."""

import numpy as np

from caerlsm_ros.core.geometry import Ints
from caerlsm_ros.core.scan import Scan
from caerlsm_ros.records.types import StampedScan

READINGS = 6_000_000
"""24 MB: over three minutes of a 541-beam lidar at 50 Hz, for sync mode's backlog."""
SCANS = 32_768
_DETAILS = np.dtype(
    [
        *((name, np.int64) for name in ("start", "count")),
        *((name, np.float64) for name in ("angle_min", "angle_increment")),
        # Rounded like the readings, so that a reading at a limit stays at it.
        *((name, np.float32) for name in ("range_min", "range_max")),
    ]
)


class ScanBuffer:
    """A ring of fixed size, taken whole at the first scan, so that memory never creeps up.

    Readings are kept as the float32 that a LaserScan holds.
    """

    def __init__(self, readings: int = READINGS, scans: int = SCANS) -> None:
        self._readings = np.full(readings, 0.0, dtype=np.float32)
        self._stamps = np.full(scans, 0, dtype=np.int64)
        self._details = np.full(scans, 0, dtype=_DETAILS)
        self._frames = [""] * scans
        self._frame = ""
        # The counts only rise; a place in the ring is a count modulo the ring's size.
        self.written = 0
        self._readings_written = 0
        self._forgotten = 0

    def forget(self, count: int) -> None:
        """Forget the first `count` scans that were ever added."""
        self._forgotten = count

    def add(self, stamped: StampedScan) -> None:
        scan, size = stamped.scan, len(self._readings)
        count = len(scan.ranges)
        if self._readings_written % size + count > size:
            self._readings_written += -self._readings_written % size
        place, slot = self._readings_written % size, self.written % len(self._stamps)
        angles = scan.angle_min, scan.angle_increment
        with np.errstate(over="ignore", invalid="ignore"):
            self._readings[place : place + count] = scan.ranges
            self._details[slot] = (
                self._readings_written,
                count,
                *angles,
                scan.range_min,
                scan.range_max,
            )
        if stamped.frame_id != self._frame:  # otherwise share one string among the scans
            self._frame = stamped.frame_id
        self._stamps[slot], self._frames[slot] = stamped.stamp_ns, self._frame
        self.written += 1
        self._readings_written += count

    def stamps(self) -> Ints:
        """Return the stamps in the ring, in no order. A few may have lost their readings."""
        return self._stamps[: self.written]

    def find(self, stamp_ns: int) -> list[StampedScan]:
        """Return every scan that carries this stamp, in the order in which they came."""
        size, last = len(self._stamps), self.written - 1
        slots = (self.stamps() == stamp_ns).nonzero()[0].tolist()
        numbers = sorted(last - (last - slot) % size for slot in slots)
        found = (self._read(number % size) for number in numbers if number >= self._forgotten)
        return list(filter(None, found))

    def _read(self, slot: int) -> StampedScan | None:
        start, count, angle_min, increment, *limits = self._details[slot].item()
        if start < self._readings_written - len(self._readings):
            return None
        place = start % len(self._readings)
        scan = Scan(self._readings[place : place + count], angle_min, increment, *limits)
        return StampedScan(int(self._stamps[slot]), self._frames[slot], scan)
