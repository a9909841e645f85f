"""Holds the odometry against the motion that the scans show: late stamps, a wrong mount."""

import cmath
import math
from collections import deque
from collections.abc import Callable

import numpy as np

from caerlsm_ros.core.geometry import Floats, Pose, wrap
from caerlsm_ros.placing.scans.motion import advanced, scaled, step_between

OFFSETS = np.linspace(-0.35, 0.35, 71)
"""Seconds from a scan's stamp to the middle of its sweep, on the odometry's clock."""
MIN_OFFSET = 0.03
MIN_MATCHES, MAX_MATCHES = 20, 100
HISTORY = 1000
MAX_ERROR = 0.05
"""Radians; a step that is further off counts no more than this."""
MIN_MOUNT_ERROR = math.radians(15.0)
MIN_TRAVEL, MIN_TURNING = 2.5, 1.5
"""Metres and radians that a verdict needs."""


class PoseHistory:
    """The poses at a lidar's last stamps, to be read a little before or after one of them."""

    def __init__(self, length: int) -> None:
        self.entries: deque[tuple[int, Pose]] = deque(maxlen=length)

    def add(self, stamp_ns: int, pose: Pose) -> None:
        if self.entries and stamp_ns <= self.entries[-1][0]:
            self.entries.clear()
        self.entries.append((stamp_ns, pose))

    def at(self, stamp_ns: int) -> Pose:
        """Interpolate, or go on at the last velocity."""
        entries = reversed(self.entries)
        end_ns, end = next(entries)
        for start_ns, start in entries:
            if start_ns <= stamp_ns:
                share = (stamp_ns - start_ns) / (end_ns - start_ns)
                return advanced(start, scaled(step_between(start, end), min(share, 20.0)))
            end_ns, end = start_ns, start
        return end


class OdometryCheck:
    """For one lidar. Give it the odometry at every scan, and the laser's pose at each match."""

    def __init__(self, name: str, warn: Callable[[str], None]) -> None:
        self.offset_ns = 0
        """From a scan's stamp to the instant whose odometry belongs to it."""
        self.mount_error = 0.0
        """Radians by which the laser is turned from its mount."""
        self.history = PoseHistory(HISTORY)
        self._name, self._warn = name, warn
        self._matches: deque[tuple[float, ...]] = deque(maxlen=MAX_MATCHES)
        self._count = self._due = 0
        self._said: set[str] = set()

    def add_match(self, stamp_ns: int, laser: Pose, mount: Pose, sweep: float | None) -> None:
        """`sweep` is its duration in seconds, or None while the beams themselves are in doubt."""
        self._matches.append((stamp_ns / 1e9, *laser, *mount))
        self._count += 1
        if self._count >= self._due and len(self._matches) >= MIN_MATCHES:
            self._due = self._count + min(max(self._count // 4, 10), MAX_MATCHES)
            self._judge(sweep)

    def move(self, moved: Callable[[Floats], Floats]) -> None:
        """Follow the map, whose poses (N, 3) go where `moved` says."""
        matches = np.array(self._matches).reshape(-1, 7)
        matches[:, 1:4] = moved(matches[:, 1:4])
        self._matches = deque(map(tuple, matches.tolist()), MAX_MATCHES)

    def _judge(self, sweep: float | None) -> None:
        times = np.array([stamp_ns / 1e9 for stamp_ns, _ in self.history.entries])
        matches = np.array(self._matches)
        matches = matches[
            (matches[:, 0] + OFFSETS[0] >= times[0]) & (matches[:, 0] + OFFSETS[-1] <= times[-1])
        ]
        if len(matches) < MIN_MATCHES // 2:
            return
        x, y, yaw = np.array([pose for _, pose in self.history.entries]).T
        stamps, mounts = matches[:, 0], matches[:, 4:]
        yaws = np.interp(stamps + OFFSETS[:, None], times, np.unwrap(yaw))
        driven, seen = np.diff(yaws + mounts[:, 2]), wrap(np.diff(matches[:, 3]))
        costs, mirrored = _costs(driven, seen), _costs(driven, -seen)
        best = int(costs.argmin())
        if mirrored.min() < 0.25 * costs[best] and abs(seen).sum() > MIN_TURNING:
            self._say(
                "mirror",
                f"The scans of {self._name} turn left when the odometry turns right, so the map "
                "is a mirror image: the lidar is upside down or its beams are reversed. Roll "
                "its TF by 180 degrees, or set the driver's inverted option",
            )
        if "mirror" in self._said or sweep is None or costs[best] > 0.5 * mirrored.min():
            return
        self._judge_stamps(costs, sweep)
        at = stamps + self.offset_ns / 1e9
        heading = np.interp(at, times, np.unwrap(yaw))
        place = np.interp(at, times, x + 1j * y)
        place += np.exp(1j * heading) * (mounts[:, 0] + 1j * mounts[:, 1])
        self._judge_mount(
            _steps(place, heading + mounts[:, 2]),
            _steps(matches[:, 1] + 1j * matches[:, 2], matches[:, 3]),
        )

    def _judge_stamps(self, costs: Floats, sweep: float) -> None:
        best = int(costs.argmin())
        offset, now = float(OFFSETS[best]), np.interp(self.offset_ns / 1e9, OFFSETS, costs)
        if not 0 < best < len(OFFSETS) - 1 or costs[best] > 0.5 * now - 1e-6:
            return
        self.offset_ns = round(offset * 1e9) if abs(offset) >= MIN_OFFSET else 0
        late = 0.5 * abs(sweep) - offset  # a stamp should be the first beam's
        if self.offset_ns and abs(late) >= MIN_OFFSET:
            self._say(
                "stamps",
                f"The scans of {self._name} are stamped about {abs(late) * 1e3:.0f} ms "
                f"{'late' if late > 0.0 else 'early'}; that is corrected",
            )

    def _judge_mount(self, driven: Floats, seen: Floats) -> None:
        alike = (abs(driven) < 2.0 * abs(seen)) & (abs(seen) < 2.0 * abs(driven))  # no jumps
        votes = (driven * seen.conj())[alike]
        if "mount" in self._said or np.sqrt(abs(votes)).sum() < MIN_TRAVEL:
            return
        error = cmath.phase(votes.sum())
        if abs(error) > MIN_MOUNT_ERROR and abs(votes.sum()) > 0.97 * abs(votes).sum():
            self.mount_error = error
            self._say(
                "mount",
                f"By its scans and the odometry, {self._name} is turned by about "
                f"{math.degrees(error):.0f} degrees from its mount; that is corrected here, "
                "but correct the yaw in its TF too",
            )

    def _say(self, fault: str, message: str) -> None:
        if fault not in self._said:
            self._said.add(fault)
            self._warn(message)


def _costs(driven: Floats, seen: Floats) -> Floats:
    """Return, for each offset, how far the odometry's turns are from those that were seen."""
    return np.asarray(np.minimum((driven - seen) ** 2, MAX_ERROR**2).mean(axis=1))


def _steps(places: Floats, headings: Floats) -> Floats:
    """Return each step as a complex number, in the frame that the laser had half way."""
    halfway = headings[:-1] + 0.5 * wrap(np.diff(headings))
    return np.asarray(np.diff(places) * np.exp(-1j * halfway))
