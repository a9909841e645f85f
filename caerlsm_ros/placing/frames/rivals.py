"""Follows one of two nodes that publish the same link. Messages do not say who sent them."""

import math
from collections import deque
from typing import NamedTuple

from caerlsm_ros.records.stamps import SECOND
from caerlsm_ros.records.transforms import Transform

LEVER = 2.0
"""Metres that a radian counts for."""
JUMP = 0.3
"""A value that departs further is held until the next few show whether the link goes on from it."""
DEPARTURE = 0.03
"""The same, once the link is known to zigzag."""
MAX_HELD = 4
MAX_HELD_IN_CONTEST = 12
PATIENCE_NS = 7 * SECOND // 10
MIN_ZIGZAG = 0.05
CONTEST = (3, 100)
"""So many zigzags within so many values start a contest."""
CERTAIN = 20


class Sample(NamedTuple):
    stamp_ns: int
    arrival_ns: int
    value: Transform
    place: complex
    yaw: float


class OnePublisher:
    """Passes on the values that continue one smooth path. A real jump is only delayed."""

    def __init__(self) -> None:
        self.held: list[Sample] = []
        self._recent: deque[Sample] = deque(maxlen=2)
        self._count, self._step = 0, 0.0
        self._zigzags: deque[int] = deque(maxlen=CONTEST[0])
        self._contested = 0
        self._last: Sample | None = None
        self._anchors: deque[Sample] = deque(maxlen=2)

    @property
    def has_rival(self) -> bool:
        return self._contested >= CERTAIN

    def add(
        self, stamp_ns: int, arrival_ns: int, value: Transform, is_odometry: bool
    ) -> list[Sample]:
        """Take a value, and return those that are now known to be the followed publisher's."""
        (x, y, _), yaw = value.translation, value.yaw
        sample = Sample(stamp_ns, arrival_ns, value, complex(x, y), yaw)
        self._count += 1
        previous = self._recent[-1] if self._recent else sample
        earlier_step, self._step = self._step, _distance(previous, sample)
        shorter = min(earlier_step, self._step)
        if shorter > MIN_ZIGZAG and 3 * _distance(self._recent[0], sample) < shorter:
            self._zigzags.append(self._count)
            if len(self._zigzags) == CONTEST[0] and self._count - self._zigzags[0] < CONTEST[1]:
                self._contested += 1
                if self._contested == 1:  # the odd one out is the slower publisher's
                    self._last = None
                    self._anchors.clear()
        self._recent.append(sample)
        # Odometry that stays at zero while another moves is a stand-in that was left running.
        if is_odometry and self._contested and not (x or y or yaw):
            return []
        if previous is self._last and not self._contested and self._step <= JUMP:
            return [self._accept(sample)]
        return self._take(sample)

    def finish(self) -> list[Sample]:
        """Decide on the held values, since no more will come."""
        accepted = []
        while self.held:
            accepted += self._decide()
        return accepted

    def _take(self, sample: Sample) -> list[Sample]:
        last, contested = self._last, self._contested
        if last is None or self._departure(last, sample) <= (DEPARTURE if contested else JUMP):
            self.held.clear()
            return [self._accept(sample)]
        self.held.append(sample)
        is_full = len(self.held) >= (MAX_HELD_IN_CONTEST if contested else MAX_HELD)
        return (
            self._decide() if is_full or sample.arrival_ns - last.arrival_ns > PATIENCE_NS else []
        )

    def _decide(self) -> list[Sample]:
        """Go on from the first held value that departs about as little as any."""
        assert self._last
        held, self.held = self.held, []
        departures = [self._departure(self._last, sample) for sample in held]
        enough = 1.5 * min(departures) + DEPARTURE
        first = next(index for index, each in enumerate(departures) if each <= enough)
        accepted = [self._accept(held[first])]
        for sample in held[first + 1 :]:
            accepted += self._take(sample)
        return accepted

    def _accept(self, sample: Sample) -> Sample:
        """The anchors lie far enough apart in time to give a speed."""
        if not self._anchors or abs(sample.stamp_ns - self._anchors[-1].stamp_ns) >= SECOND // 20:
            self._anchors.append(sample)
        self._last = sample
        return sample

    def _departure(self, last: Sample, sample: Sample) -> float:
        """Return how far a value is from both standing still and going on at the same speed."""
        still, anchor = _distance(last, sample), self._anchors[0]
        if still <= DEPARTURE or last.stamp_ns <= anchor.stamp_ns:
            return still
        share = (sample.stamp_ns - last.stamp_ns) / (last.stamp_ns - anchor.stamp_ns)
        place = last.place + share * (last.place - anchor.place)
        yaw = last.yaw + share * math.remainder(last.yaw - anchor.yaw, math.tau)
        turn = math.remainder(sample.yaw - yaw, math.tau)
        return min(still, abs(sample.place - place) + LEVER * abs(turn))


def _distance(first: Sample, second: Sample) -> float:
    turn = math.remainder(first.yaw - second.yaw, math.tau)
    return abs(first.place - second.place) + LEVER * abs(turn)
