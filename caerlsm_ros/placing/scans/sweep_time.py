"""Learns from a lidar's scans how long its sweep takes, and undoes the motion within it."""

import math
from collections import deque
from collections.abc import Callable

from caerlsm_ros.core.deskewing import deskewed
from caerlsm_ros.core.geometry import Pose
from caerlsm_ros.core.surfaces import Surfaces
from caerlsm_ros.placing.scans.fit import Cause
from caerlsm_ros.placing.scans.motion import STILL, advanced, apart, scaled, step_between
from caerlsm_ros.placing.scans.pending import PendingScan
from caerlsm_ros.placing.scans.tracking import MIN_INTERVAL_NS, ScanTracker
from caerlsm_ros.placing.scans.trials import BeamTrials, Moving

MAX_PERIOD_NS = 500_000_000
"""Scans that come more rarely do not tell the velocity within one of them."""
WINDOW = 8
MIN_TURN = 0.15
"""Radians between the two scans of a trial."""
MAX_TURN = 1.6
SAY_AFTER, ENOUGH_TRIALS, MAX_TRIALS = 12, 24, 80
MATTERS = 0.03
"""Radians in a scan period, from which scans wait for the first verdict."""
PATIENCE_NS = 3_000_000_000
"""For how long they may wait, in all."""
NEGLIGIBLE = 0.005
"""Metres by which motion bends a scan."""
MAX_JOLT = 0.25
"""Metres by which the steps before and after a scan may differ; else its motion is unknown."""


class SweepFilter:
    """Takes one lidar's scans, and gives them back; if they need straightening, a scan later.

    It matches each scan with the one before, so it needs no map and does not trust the stamps of
    the odometry. It rests once the sweep has proved too short to matter.
    """

    def __init__(self, name: str, max_range: float, warn: Callable[[str], None]) -> None:
        self._name, self._warn = name, warn
        self._trials = BeamTrials(max_range)
        self._tracker = ScanTracker(Surfaces(max_range))
        self._intervals: deque[int] = deque(maxlen=9)
        self._period_ns = 0
        self._previous: PendingScan | None = None
        self._earlier: PendingScan | None = None
        self._velocity: Pose | None = None
        self._window: deque[Moving] = deque(maxlen=WINDOW)
        self._held: list[tuple[PendingScan, Pose, bool]] = []
        self._patience_ns = PATIENCE_NS
        self._fastest = 0.0
        self._said = self._skipped = self._passed_on = False

    @property
    def seconds(self) -> float:
        """From the first beam's measurement to the last one's; zero if too short to tell."""
        return self._trials.sweep * self._period_ns / 1e9

    @property
    def trusts_angles(self) -> bool:
        """Whether trials have borne out the angles that the scans claim."""
        return len(self._trials) >= SAY_AFTER and self._trials.spacing == 1.0

    @property
    def oldest_ns(self) -> int | None:
        """The stamp of the oldest scan that waits."""
        if self._held:
            return self._held[0][0].stamp_ns
        return self._earlier.stamp_ns if self._earlier and not self._passed_on else None

    def add(self, pending: PendingScan) -> list[PendingScan]:
        """Return the scans that are ready. Of a fast lidar it may leave some out."""
        previous, self._previous = self._previous, pending
        if previous:
            self._intervals.append(pending.stamp_ns - previous.stamp_ns)
            self._period_ns = sorted(self._intervals)[len(self._intervals) // 2]
            if not self._is_needed(previous, pending):
                return [*self.finish(), pending] if self._earlier else [pending]
        if self._earlier and 0 <= pending.stamp_ns - self._earlier.stamp_ns < min(
            MIN_INTERVAL_NS, 10 * self._period_ns
        ):
            return []
        return self._follow(pending)

    def finish(self) -> list[PendingScan]:
        """Return the scans that still wait."""
        if self._earlier and not self._passed_on:
            self._held.append((self._earlier, self._velocity or STILL, True))
        self._earlier, self._velocity, self._passed_on = None, None, False
        self._window.clear()
        return self._release()

    @property
    def _wants_any_trial(self) -> bool:
        return len(self._trials) < (MAX_TRIALS if self._trials.in_doubt else ENOUGH_TRIALS)

    def _is_needed(self, previous: PendingScan, pending: PendingScan) -> bool:
        if not 1_000_000 < self._period_ns <= MAX_PERIOD_NS:
            return False
        if self._trials.sweep or self._wants_any_trial:
            return True
        if len(self._trials) >= MAX_TRIALS:
            return False
        if previous.odometry is None or pending.odometry is None:
            return True
        return abs(step_between(previous.odometry, pending.odometry)[2]) > 1.5 * self._fastest

    def _follow(self, pending: PendingScan) -> list[PendingScan]:
        tracker, earlier, self._earlier = self._tracker, self._earlier, pending
        odometry = pending.odometry and advanced(pending.odometry, pending.mount)
        if earlier is None:
            tracker.start(STILL, pending.stamp_ns, odometry)
            return []
        pose = tracker.pose
        tracker.surfaces.clear()
        tracker.surfaces.add_scan(earlier.scan, pose)
        tracker.track(pending.scan, pending.stamp_ns, odometry)
        periods = max(round((pending.stamp_ns - earlier.stamp_ns) / self._period_ns), 1)
        after = scaled(step_between(pose, tracker.pose), 1.0 / periods)
        before, self._velocity = self._velocity or after, after
        velocity = advanced(scaled(before, 0.5), scaled(after, 0.5))
        steady = apart(before, after) < MAX_JOLT
        if steady:
            self._learn(Moving(earlier.scan, pose, velocity))
        if not self._passed_on:
            self._held.append((earlier, velocity, steady))
        waits = self._waits_for_verdict(after)
        self._passed_on = not (waits or self._trials.sweep)
        if self._passed_on:
            self._held.append((pending, STILL, True))
        return [] if waits else self._release()

    def _waits_for_verdict(self, velocity: Pose) -> bool:
        """Bent scans would stay in the map for good, so the first fast turn is held back."""
        turns = [velocity[2], *(held[1][2] for held in self._held)]
        waits = self._trials.in_doubt and self._patience_ns > 0 and max(map(abs, turns)) > MATTERS
        self._patience_ns -= waits * max(self._period_ns, MIN_INTERVAL_NS)
        return waits

    def _learn(self, moving: Moving) -> None:
        rate, count = abs(moving.velocity[2]), len(self._trials)
        if self._wants_any_trial or (count < MAX_TRIALS and rate > 1.2 * self._fastest):
            partners = [
                earlier
                for earlier in self._window
                if MIN_TURN < abs(step_between(earlier.pose, moving.pose)[2]) < MAX_TURN
            ]
            for earlier in partners:
                if len(self._trials) < count + (2 if self._held else 1):
                    self._trials.run(earlier, moving)
            if len(self._trials) > count:
                self._fastest += (rate - self._fastest) / min(count + 1, ENOUGH_TRIALS)
                self._say(moving)
        # A slow turn must add up to a trial too, so the window then keeps only some scans.
        if not self._window or apart(self._window[-1].pose, moving.pose) > 0.15:
            self._window.append(moving)

    def _say(self, moving: Moving) -> None:
        if self._said or len(self._trials) < SAY_AFTER:
            return
        if self._trials.spacing != 1.0:
            claimed = math.degrees(abs(moving.scan.angle_increment) * (len(moving.scan.ranges) - 1))
            true = claimed * self._trials.spacing
            self._warn(
                Cause(
                    f"The scans of {self._name} do not fit the map: they claim a field of view of "
                    f"{claimed:.0f} degrees, but agree best with about {true:.0f}; "
                    "correct angle_min and angle_increment in the lidar's driver"
                )
            )
        elif self._trials.sweep:
            order = ", last beam first" if self.seconds < 0.0 else ""
            self._warn(
                f"A sweep of {self._name} takes about {abs(self.seconds) * 1e3:.0f} ms{order}; "
                "the motion within it is undone"
            )
        else:
            return
        self._said = True

    def _release(self) -> list[PendingScan]:
        held, self._held = self._held, []
        ready = []
        for pending, velocity, steady in held:
            self._skipped = bool(self._trials.sweep) and not steady and not self._skipped
            if self._skipped:
                continue
            motion = scaled(velocity, self._trials.sweep)
            bent = apart(motion, STILL) > NEGLIGIBLE
            ready.append(pending._replace(scan=deskewed(pending.scan, motion)) if bent else pending)
        return ready
