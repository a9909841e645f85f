"""Which of a lidar's scans are worth matching, and which are worth merging."""

import math

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import Pose
from caerlsm_ros.placing.scans.motion import apart
from caerlsm_ros.placing.scans.tracking import MIN_INTERVAL_NS

FIRST_KEYFRAMES = 5
"""Taken without a move, so that a robot that stands sees its walls, the sparse ones too."""
FIRST_INTERVAL_NS = 120_000_000
MAX_INTERVAL_NS = 1_500_000_000
"""Between two matches: odometry that says nothing may be stuck."""
SLOW_INTERVAL_NS, SLOW_SHARE = 500_000_000, 0.5
"""After so long, this share of the spacing will do: a slow robot has time for more scans."""
STANDING = 0.02
"""Metres between two matches."""
WARY_MATCHES = 8
MAX_SKIPPED = 10
"""Scans in a row that no odometry vouches for, whatever their stamps say."""


class Spacing:
    """Says when a pose is a keyframe's distance or angle from the last one that was taken."""

    def __init__(self, config: Config) -> None:
        self.last: Pose | None = None
        self._distance = config.keyframe_distance
        self._angle = math.radians(config.keyframe_angle_deg)

    def is_due(self, pose: Pose, share: float = 1.0) -> bool:
        if self.last is None:
            return True
        x, y, yaw = self.last
        return (
            math.hypot(pose[0] - x, pose[1] - y) > share * self._distance
            or abs(math.remainder(pose[2] - yaw, math.tau)) > share * self._angle
        )

    def take(self, pose: Pose) -> bool:
        """Take the pose if it is due."""
        due = self.is_due(pose)
        if due:
            self.last = pose
        return due


class Pacing:
    """All poses are the laser's. Unless it is `timed`, its stamps do not tell its speed."""

    def __init__(self, config: Config, timed: bool) -> None:
        self._timed = timed
        self.merged = Spacing(config)
        self._driven = Spacing(config)
        # Keyframes may lie far apart, but matches must not.
        self._matched = Spacing(Config())
        self._sightings = config.min_observations
        self._owed = max(FIRST_KEYFRAMES, self._sightings)
        self._starting = True
        self._matched_ns = self._merged_ns = 0
        self._last: Pose | None = None
        self._wary = self._skipped = 0
        self._odometry: Pose | None = None
        self._standing = False
        self.odometry_is_stuck = False
        """Whether the scans have moved while it has not."""

    def wants_match(self, stamp_ns: int, odometry: Pose | None) -> bool:
        elapsed_ns = abs(stamp_ns - self._matched_ns)
        stuck = odometry == self._odometry and not self._standing
        self.odometry_is_stuck &= odometry == self._odometry
        self._odometry = odometry
        if odometry is not None and (
            self._driven.is_due(odometry, self._share(stamp_ns)) or self._matched.is_due(odometry)
        ):
            return True
        if odometry is None or stuck or self._wary or self._starting:
            self._skipped += 1
            return elapsed_ns >= MIN_INTERVAL_NS or self._skipped > MAX_SKIPPED
        return elapsed_ns >= MAX_INTERVAL_NS

    def wants_merge(self, stamp_ns: int, odometry: Pose | None, pose: Pose, surprise: bool) -> bool:
        """Take a match. A `surprise`, where the guess was far off, makes the next come sooner."""
        self._standing = standing = self._last is not None and apart(self._last, pose) < STANDING
        self.odometry_is_stuck = not standing and odometry == self._matched.last
        self._last, self._matched_ns, self._matched.last = pose, stamp_ns, odometry
        self._wary, self._skipped = WARY_MATCHES if surprise else max(self._wary - 1, 0), 0
        share = self._share(stamp_ns)
        driven = odometry is not None and not standing and self._driven.is_due(odometry, share)
        if driven or self.merged.is_due(pose, share):
            self._owed = max(self._owed - 1, self._sightings - 1)
            self._starting &= self._owed >= self._sightings
        elif (
            self._owed
            and (standing or self._starting)
            and abs(stamp_ns - self._merged_ns) >= FIRST_INTERVAL_NS
        ):
            self._owed -= 1
            self._starting &= self._owed > 0
        else:
            if standing:
                self._driven.last = odometry
            return False
        self.merged.last, self._driven.last, self._merged_ns = pose, odometry, stamp_ns
        return True

    def _share(self, stamp_ns: int) -> float:
        is_slow = self._timed and abs(stamp_ns - self._merged_ns) >= SLOW_INTERVAL_NS
        return SLOW_SHARE if is_slow else 1.0
