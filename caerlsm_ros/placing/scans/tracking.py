"""Follows a robot from scan to scan: a guess from its motion, and other guesses if that fails."""

import math
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence

from caerlsm_ros.core.geometry import Pose
from caerlsm_ros.core.scan import Scan
from caerlsm_ros.core.surfaces import FAR, NEAR, Location, Surfaces
from caerlsm_ros.placing.scans.motion import STILL, advanced, apart, scaled, step_between

SUSPECT = 0.9
"""A scan that fits worse than this share of what the last few did is tried from other guesses."""
BETTER = 0.05
"""By how much another guess must fit better. Standing still always fits a little better."""
BLIND = 0.35
"""A scan that fits worse than this share of the usual from every guess says nothing of the pose."""
TURNS = tuple(math.radians(sign * angle) for angle in (10, 22, 40) for sign in (1, -1))
WIDE_TURNS = tuple(math.radians(sign * angle) for angle in range(60, 181, 20) for sign in (1, -1))
LOST = 0.6
"""With no odometry, a scan that fits worse than this share of the usual may face any way."""
MIN_JUMP, MAX_SPEED = 0.5, 3.0
"""Metres, and m/s. A step of the odometry beyond both, and far beyond the last few, is doubted."""
MIN_INTERVAL_NS = 45_000_000
"""Matching more often than this gains nothing."""
MAX_COASTING = 3.0
"""Times the last interval, for which the last velocity is taken to hold."""


class ScanTracker:
    """Tracks the base on any surfaces, and adds nothing to them."""

    def __init__(self, surfaces: Surfaces) -> None:
        self.surfaces = surfaces
        self.pose = STILL
        self.surprise = 0.0
        """Metres by which the last first guess was off."""
        self.is_blind = False
        """Whether the last scan matched next to nothing, unlike those before it."""
        self._stamp_ns = 0
        self._strides = deque([1.0], maxlen=10)
        self._odometry: Pose | None = None
        self._step, self._interval_ns = STILL, 0
        self._fits: dict[str, deque[float]] = defaultdict(lambda: deque(maxlen=5))

    def start(self, pose: Pose, stamp_ns: int, odometry: Pose | None = None) -> None:
        """Go on from a known pose of the base, with the velocity so far."""
        self.pose, self._stamp_ns, self._odometry = pose, stamp_ns, odometry

    def coasted(self, interval_ns: int) -> Pose:
        """Return the step that the base makes in that time, at its last velocity."""
        if self._interval_ns <= 0:
            return self._step
        return scaled(self._step, min(max(interval_ns / self._interval_ns, 0.0), MAX_COASTING))

    def track(
        self,
        scan: Scan,
        stamp_ns: int,
        odometry: Pose | None = None,
        mount: Pose = STILL,
        places: Sequence[Pose] = (),
        lidar: str = "",
    ) -> Location:
        """Return the base's pose at an upright scan. `odometry` is the base's, in any frame.

        `places` are further poses at which the base may be. Each `lidar` has its own usual fit.
        """
        interval_ns = stamp_ns - self._stamp_ns
        steps = [self.coasted(interval_ns), STILL]
        if odometry is not None and self._odometry is not None:
            driven = step_between(self._odometry, odometry)
            longest = max(MIN_JUMP, MAX_SPEED * interval_ns / 1e9, 3.0 * max(self._strides))
            steps.insert(0 if math.hypot(driven[0], driven[1]) <= longest else 2, driven)
        bases = [*(advanced(self.pose, step) for step in steps), *places]
        guesses = [advanced(base, mount) for base in bases]
        laser, fit = self._search(scan, guesses, self._fits[lidar], odometry is None)
        self.surprise = apart(laser, guesses[0])
        pose = advanced(laser, step_between(mount, STILL))
        if interval_ns:  # two lidars may share a stamp
            self._step, self._interval_ns = step_between(self.pose, pose), interval_ns
            self._strides.append(math.hypot(self._step[0], self._step[1]))
        self.start(pose, stamp_ns, odometry)
        self._fits[lidar].append(fit)
        return Location(pose, fit)

    def _search(
        self, scan: Scan, guesses: list[Pose], fits: deque[float], may_spin: bool
    ) -> Location:
        best = self.surfaces.locate(scan, guesses[0], NEAR)
        usual = sorted(fits)[len(fits) // 2] if fits else 1.0
        needed = best.fit + BETTER
        for guess in _retries(guesses):
            if best.fit >= SUSPECT * usual:
                break
            found = self.surfaces.locate(scan, guess, FAR)
            if found.fit > needed:
                best, needed = found, found.fit + 0.2 * BETTER
        if may_spin and len(fits) > 1 and best.fit < LOST * usual:
            x, y, yaw = guesses[1]
            turned = [self.surfaces.locate(scan, (x, y, yaw + turn), FAR) for turn in WIDE_TURNS]
            found = max(turned, key=lambda location: location.fit)
            best = found if found.fit >= SUSPECT * usual else best
        self.is_blind = len(fits) > 1 and best.fit < BLIND * usual
        return Location(guesses[0], best.fit) if self.is_blind else best


def _retries(guesses: list[Pose]) -> Iterator[Pose]:
    for index, guess in enumerate(guesses):
        if all(apart(guess, tried) > NEAR for tried in guesses[:index]):
            yield guess
    x, y, yaw = guesses[0]
    for turn in TURNS:
        yield x, y, yaw + turn
