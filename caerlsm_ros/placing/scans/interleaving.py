"""A robot's lidars. Each holds its scans back for a time of its own; here they regain order."""

from collections.abc import Callable

from caerlsm_ros.core.config import Config
from caerlsm_ros.placing.scans.lidar import Lidar
from caerlsm_ros.placing.scans.pending import PendingScan

MAX_LIDARS = 16
SILENCE_NS = 1_000_000_000
"""After which a lidar has stopped, and keeps the others waiting no longer."""


class Interleaver:
    def __init__(self, config: Config, warn: Callable[[str], None]) -> None:
        self.by_frame: dict[str, Lidar] = {}
        self._config, self._warn = config, warn
        self._heard_ns: dict[str, int] = {}
        self._ready: list[tuple[Lidar, PendingScan]] = []

    def add(self, frame: str, pending: PendingScan, timed: bool) -> list[tuple[Lidar, PendingScan]]:
        """Take a scan, and return those that are ready to be matched."""
        if frame not in self.by_frame:
            if len(self.by_frame) == MAX_LIDARS:
                oldest = next(iter(self.by_frame))
                del self.by_frame[oldest], self._heard_ns[oldest]
            self.by_frame[frame] = Lidar(frame, self._config, self._warn, timed)
        lidar, self._heard_ns[frame] = self.by_frame[frame], pending.stamp_ns
        fresh = [(lidar, ready) for ready in lidar.add(pending)]
        if len(self.by_frame) == 1:
            return fresh
        self._ready += fresh
        for other, heard_ns in self._heard_ns.items():
            if abs(pending.stamp_ns - heard_ns) > SILENCE_NS:
                self._flush(self.by_frame[other])
        waiting = [ns for one in self.by_frame.values() if (ns := one.oldest_ns) is not None]
        return self._release(min(waiting, default=None))

    def finish(self) -> list[tuple[Lidar, PendingScan]]:
        for lidar in self.by_frame.values():
            self._flush(lidar)
        return self._release(None)

    def _flush(self, lidar: Lidar) -> None:
        self._ready += [(lidar, pending) for pending in lidar.finish()]

    def _release(self, until_ns: int | None) -> list[tuple[Lidar, PendingScan]]:
        self._ready.sort(key=lambda pair: pair[1].stamp_ns)
        count = sum(until_ns is None or pair[1].stamp_ns <= until_ns for pair in self._ready)
        released, self._ready = self._ready[:count], self._ready[count:]
        return released
