"""The recent values of one moving link, and the rules for reading between them."""

import bisect

from caerlsm_ros.records.stamps import SECOND
from caerlsm_ros.records.transforms import Link, Transform

HISTORY_NS = 60 * SECOND
MAX_VALUES = 100_000
TRIM = 256
MAX_GAP_NS = 2 * SECOND
"""A robot's path between two poses that are further apart in time is not known."""
TOLERANCE_NS = SECOND // 50


class History:
    """The node has a subclass that looks values up through tf2_ros."""

    def __init__(self, link: Link) -> None:
        self.link = link
        self._stamps: list[int] = []
        self._values: list[Transform] = []

    def add(self, stamp: int, value: Transform) -> None:
        """Take a value, in any order."""
        index = bisect.bisect(self._stamps, stamp)
        self._stamps.insert(index, stamp)
        self._values.insert(index, value)
        if len(self._stamps) % TRIM == 0:
            old = bisect.bisect(self._stamps, stamp - HISTORY_NS) - 1
            old = max(old, len(self._stamps) - MAX_VALUES, 0)
            del self._stamps[:old], self._values[:old]

    def reaches(self, stamp: int) -> bool:
        """Say whether a value at or after `stamp` has come."""
        return bool(self._stamps) and self._stamps[-1] >= stamp

    def at(self, stamp: int, lasting: bool) -> Transform | None:
        """Return the value at `stamp`. A `lasting` value holds however long the next one takes."""
        after = bisect.bisect_left(self._stamps, stamp)
        if after < len(self._stamps) and self._stamps[after] == stamp:
            return self._values[after]
        nearby = range(max(after - 1, 0), min(after + 1, len(self._stamps)))
        if len(nearby) == 2:
            if self._values[after - 1] == self._values[after]:
                return self._values[after]
            if self._stamps[after] - self._stamps[after - 1] <= MAX_GAP_NS:
                return self._interpolate(stamp, after)
        for index in reversed(nearby):
            if abs(self._stamps[index] - stamp) <= TOLERANCE_NS:
                return self._values[index]
        return self._values[after - 1] if lasting and after else None

    def _interpolate(self, stamp: int, after: int) -> Transform | None:
        start, end = self._stamps[after - 1 : after + 1]
        return self._values[after - 1].towards(self._values[after], (stamp - start) / (end - start))
