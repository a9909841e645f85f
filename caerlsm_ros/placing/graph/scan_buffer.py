"""Keeps recent scans until slam_toolbox says which of them became nodes."""

import numpy as np

from caerlsm_ros.core.scan import Scan
from caerlsm_ros.records.types import StampedScan

READINGS = 6_000_000
"""24 MB: over three minutes of a 541-beam lidar at 50 Hz, for sync mode's backlog."""
SCANS = 32_768


class ScanBuffer:
    """A ring of fixed size, taken whole at the first scan, so that memory never creeps up.

    Readings are kept as the float32 that a LaserScan holds.
    """

    def __init__(self, readings: int = READINGS, scans: int = SCANS) -> None:
        self._readings = np.full(readings, 0.0, dtype=np.float32)
        self._stamps = np.full(scans, 0, dtype=np.int64)
        self._extents = np.full((scans, 2), 0, dtype=np.int64)
        self._limits = np.full((scans, 4), 0.0)
        self._frames = [""] * scans
        self._frame = ""
        # Both counts only rise; a place in the ring is a count modulo the ring's size.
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
        place = self._readings_written % size
        with np.errstate(over="ignore", invalid="ignore"):
            self._readings[place : place + count] = scan.ranges
        if stamped.frame_id != self._frame:  # otherwise share one string among the scans
            self._frame = stamped.frame_id
        slot = self.written % len(self._stamps)
        self._stamps[slot] = stamped.stamp_ns
        self._extents[slot] = self._readings_written, count
        self._limits[slot] = scan.angle_min, scan.angle_increment, scan.range_min, scan.range_max
        self._frames[slot] = self._frame
        self.written += 1
        self._readings_written += count

    def find(self, stamp_ns: int) -> list[StampedScan]:
        """Return every scan that carries this stamp."""
        slots = np.flatnonzero(self._stamps[: self.written] == stamp_ns)
        oldest = self._readings_written - len(self._readings)
        ages = (self.written - 1 - slots) % len(self._stamps)
        kept = (self._extents[slots, 0] >= oldest) & (ages < self.written - self._forgotten)
        return [self._read(slot) for slot in slots[kept].tolist()]

    def _read(self, slot: int) -> StampedScan:
        start, count = self._extents[slot].tolist()
        place = start % len(self._readings)
        angle_min, increment = self._limits[slot, :2].tolist()
        # Rounded like the readings, so that a reading at a limit stays at it.
        with np.errstate(over="ignore"):
            nearest, farthest = self._limits[slot, 2:].astype(np.float32).tolist()
        scan = Scan(self._readings[place : place + count], angle_min, increment, nearest, farthest)
        return StampedScan(int(self._stamps[slot]), self._frames[slot], scan)
