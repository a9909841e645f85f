"""The recent values of one moving link, and the rules for reading between them."""

import bisect

from caerlsm_ros.records.stamps import SECOND
from caerlsm_ros.records.transforms import Link, Transform

HISTORY_NS = 60 * SECOND
MAX_VALUES = 100_000
MAX_GAP_NS = 2 * SECOND
"""A robot's path between two poses that are further apart in time is not known."""
TOLERANCE_NS = SECOND // 50


class History:
    """The node has a subclass that looks values up through tf2_ros."""

    def __init__(self, link: Link) -> None:
        self.link = link
        self._stamps: list[int] = []
        self._values: list[Transform] = []

    @property
    def newest_ns(self) -> int | None:
        return self._stamps[-1] if self._stamps else None

    def add(self, stamp: int, value: Transform) -> None:
        """Take a value, in any order."""
        index = bisect.bisect(self._stamps, stamp)
        self._stamps.insert(index, stamp)
        self._values.insert(index, value)
        old = max(bisect.bisect(self._stamps, stamp - HISTORY_NS) - 1, 0)
        if old > 1000 or len(self._stamps) > MAX_VALUES:
            del self._stamps[: max(old, 1000)], self._values[: max(old, 1000)]

    def reaches(self, stamp: int) -> bool:
        """Say whether a value at or after `stamp` has come."""
        return bool(self._stamps) and self._stamps[-1] >= stamp

    def at(self, stamp: int, lasting: bool) -> Transform | None:
        """Return the value at `stamp`. A `lasting` value holds however long the next one takes."""
        after = bisect.bisect_left(self._stamps, stamp)
        nearby = range(max(after - 1, 0), min(after + 1, len(self._stamps)))
        if len(nearby) == 2:
            span = self._stamps[after] - self._stamps[after - 1]
            if span <= MAX_GAP_NS or self._values[after - 1] == self._values[after]:
                return self._interpolate(stamp, after)
        for index in reversed(nearby):
            if abs(self._stamps[index] - stamp) <= TOLERANCE_NS:
                return self._values[index]
        return self._values[after - 1] if lasting and after else None

    def _interpolate(self, stamp: int, after: int) -> Transform | None:
        start, end = self._stamps[after - 1 : after + 1]
        return self._values[after - 1].towards(self._values[after], (stamp - start) / (end - start))
