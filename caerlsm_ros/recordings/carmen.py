"""CARMEN logs. Their scans carry the laser's own pose, so the laser is the base."""

import math
import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import numpy as np

from caerlsm_ros.core.geometry import MAX_COORDINATE, Pose
from caerlsm_ros.core.scan import Scan
from caerlsm_ros.files.errors import AnyPath, FileError, Warn
from caerlsm_ros.files.text import Lines, Progress
from caerlsm_ros.recordings.carmen_lines import Reading, read_flaser, read_robotlaser
from caerlsm_ros.records.types import LocatedScan, Mount, Record, StampedScan

FRAME = "laser"
NO_RETURN = 80.0
"""Metres. FLASER states no limit, and a SICK LMS reports a miss as 81.8 or more."""
LMS_SWEEPS_DEG = {100: 100.0, 200: 100.0, 400: 100.0, 180: 180.0, 360: 180.0, 720: 180.0}
"""By the number of steps. An LMS sweeps 100 or 180 degrees, in steps of 1, 0.5 or 0.25."""
TWIN_REACH = 8
_ENDING = re.compile(r"\d [^-\d\s]\S* -?\d")


class _Logged(NamedTuple):
    has_angles: bool
    scan: Scan
    pose: Pose
    seconds: float

    def repeats(self, other: "_Logged") -> bool:
        """Whether this is the other scan, logged in another kind and perhaps rounded."""
        ours, theirs = self.scan.ranges, other.scan.ranges
        return (
            self.has_angles != other.has_angles
            and len(ours) == len(theirs)
            and np.allclose(ours, theirs, rtol=0.0, atol=0.01, equal_nan=True)
        )


def read_log(path: AnyPath, progress: Progress | None, warn: Warn) -> Iterator[Record]:
    """Give each scan once, in the order of the file whatever the stamps say."""
    log, stamp_ns, guessed = _Log(path, warn), -1, 0
    for has_angles, scan, pose, seconds in _once_each(log.scans(progress)):
        if stamp_ns < 0:
            yield Mount(FRAME, (0.0, 0.0, 0.0))
        if not has_angles and len(scan.ranges) in log.guessed:
            guessed = len(scan.ranges)
        # Real logs have stamps that repeat, go back or are negative; that is no jump in time.
        logged_ns = round(seconds * 1e6) * 1000 if 0.0 < seconds < 4e9 else 0
        stamp_ns = max(logged_ns, stamp_ns + 1)
        yield LocatedScan(StampedScan(stamp_ns, FRAME, scan), pose, drifts=None)
    if stamp_ns < 0:
        cause = "it is neither a bag nor a CARMEN log with FLASER or ROBOTLASER1 lines"
        raise FileError(path, cause, "give a recording of laser scans")
    if guessed:
        warn(
            f"{path}: FLASER states no angles, so its {guessed} beams were taken to sweep 180 "
            "degrees; if they do not, start the log with `PARAM laser_front_laser_fov DEGREES`"
        )


def _once_each(scans: Iterable[_Logged]) -> Iterator[_Logged]:
    """Drop a scan's second kind. ROBOTLASER1 is the one kept, since it states its angles."""
    recent: deque[_Logged] = deque()
    kinds = set()
    for scan in scans:
        kinds.add(scan.has_angles)
        twin = None
        if len(kinds) > 1:
            twin = next((index for index, other in enumerate(recent) if scan.repeats(other)), None)
        if twin is None:
            recent.append(scan)
        elif scan.has_angles:
            recent[twin] = scan
        if len(recent) > TWIN_REACH:
            yield recent.popleft()
    yield from recent


class _Log:
    def __init__(self, path: AnyPath, warn: Warn) -> None:
        self._path, self._warn = path, warn
        self._parameters: dict[str, float] = {}
        self._settings_of = cache(self._flaser_settings)
        self.guessed: set[int] = set()
        """The counts of beams whose sweep nothing tells."""

    def scans(self, progress: Progress | None) -> Iterator[_Logged]:
        """Leave out the scans with impossible values, as is done in a bag."""
        total, bad, place, reason = 0, 0, "", ""
        for number, reading in self._readings(Lines(self._path, progress)):
            total += 1
            try:
                logged = self._scan(reading)
            except ValueError as error:
                bad += 1
                place, reason = place or f"line {number}", reason or str(error)
            else:
                yield logged
        if bad == total > 0:
            raise FileError(self._path, f"every scan is bad: {reason}", "check the logger", place)
        if bad:
            self._warn(f"{self._path}: left out {bad} of {total} scans; {place}: {reason}")

    def _readings(self, lines: Lines) -> Iterator[tuple[int, Reading]]:
        usual_fields = {"FLASER": 9, "ROBOTLASER1": 14}
        number, cut, found = 0, False, False
        for number, line in lines:
            kind, text, *_ = *line.partition("#")[0].split(None, 1), "", ""
            unfinished = line[-1:] != "\n"
            if kind not in usual_fields:
                if kind == "PARAM":
                    with suppress(ValueError):
                        name, value, *_ = text.split()
                        self._parameters[name] = float(value)
                    self._settings_of.cache_clear()
                # Every kind of line ends with a stamp, a host's name and another stamp.
                cut = unfinished and kind.isupper()
                cut = cut and not _ENDING.search(" ".join(text.split()[-3:]))
                continue
            try:
                reading = read_flaser(text) if kind == "FLASER" else read_robotlaser(text)
                # A line that was cut inside its pose can still parse.
                if unfinished and found and reading.trailing_fields < usual_fields[kind]:
                    raise ValueError("the line ends early")
            except ValueError as error:
                if not (unfinished and found):
                    cause, cure = f"{kind}: {error}", "mend or delete that line"
                    raise FileError(self._path, cause, cure, f"line {number}") from None
                cut = True
            else:
                usual_fields[kind], found = reading.trailing_fields, True
                yield number, reading
        if lines.cut and not found:
            cause = "it was cut short before its first whole scan"
            raise FileError(self._path, cause, "copy it again")
        if found and (cut or lines.cut):
            self._warn(
                f"{self._path} was cut short at line {number}; reading what came before the cut"
            )

    def _scan(self, reading: Reading) -> _Logged:
        x, y, yaw = reading.pose
        if not (abs(x) <= MAX_COORDINATE >= abs(y) and abs(yaw) <= MAX_COORDINATE):
            raise ValueError(f"the pose {x, y, yaw} is not finite, or beyond {MAX_COORDINATE:g} m")
        start, step, range_max = reading.settings or self._settings_of(len(reading.ranges))
        scan = Scan(reading.ranges, start, step, 0.0, min(range_max, NO_RETURN))
        return _Logged(reading.settings is not None, scan, (x, y, yaw), reading.seconds)

    def _flaser_settings(self, beams: int) -> tuple[float, float, float]:
        steps = max(beams - beams % 2, 1)  # an even count lacks the last beam
        sweep_deg = LMS_SWEEPS_DEG.get(steps)
        stated = self._parameters.get("laser_front_laser_fov", 0.0)
        stated_deg = round(math.degrees(stated) if stated < 6.3 else stated, 2)
        # Logs copy every parameter, used or not: one that contradicts an LMS needs a second.
        step_deg = self._parameters.get("laser_front_laser_resolution", stated_deg / steps)
        agree = abs(step_deg * steps - stated_deg) <= step_deg
        if 0.0 < stated_deg <= 361.0 and (agree or not sweep_deg):
            sweep_deg = stated_deg
        if not sweep_deg:
            self.guessed.add(beams)
        sweep = math.radians(sweep_deg or 180.0)
        return -sweep / 2, sweep / steps, NO_RETURN
