"""CARMEN logs. Their scans carry the laser's own pose, so the laser is the base."""

import math
import re
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from caerlsm_ros.core.geometry import MAX_COORDINATE, Pose
from caerlsm_ros.core.scan import MAX_BEAMS, Scan
from caerlsm_ros.files.errors import AnyPath, FileError, Warn, excerpt
from caerlsm_ros.files.text import Lines, Progress, is_text
from caerlsm_ros.records.types import LocatedScan, Mount, Record, StampedScan

FRAME = "laser"
NO_RETURN = 80.0
"""Metres. FLASER states no limit, and a SICK LMS reports a miss as 81.8 or more."""
_ENDING = re.compile(r"\d [^-\d\s]\S* -?\d")


@dataclass(frozen=True)
class _Reading:
    kind: str
    scan: Scan
    pose: Pose
    seconds: float
    trailing_fields: int

    def repeats(self, other: "_Reading") -> bool:
        """Whether this is the other scan, logged in another kind and perhaps rounded."""
        ours, theirs = self.scan.ranges, other.scan.ranges
        return (
            self.kind != other.kind
            and len(ours) == len(theirs)
            and np.allclose(ours, theirs, rtol=0.0, atol=0.01, equal_nan=True)
        )


def read_log(path: AnyPath, progress: Progress | None, warn: Warn) -> Iterator[Record]:
    """Give each scan once, in the order of the file whatever the stamps say."""
    stamp_ns = -1
    readings = _readings(path, progress, warn) if is_text(path) else ()
    for reading in _once_each(readings):
        if stamp_ns < 0:
            yield Mount(FRAME, (0.0, 0.0, 0.0))
        # Real logs have stamps that repeat, go back or are negative; that is no jump in time.
        logged_ns = round(reading.seconds * 1e6) * 1000 if 0.0 < reading.seconds < 4e9 else 0
        stamp_ns = max(logged_ns, stamp_ns + 1)
        yield LocatedScan(StampedScan(stamp_ns, FRAME, reading.scan), reading.pose, drifts=None)
    if stamp_ns < 0:
        cause = "it is neither a bag nor a CARMEN log with FLASER or ROBOTLASER1 lines"
        raise FileError(path, cause, "give a recording of laser scans")


def _once_each(readings: Iterable[_Reading]) -> Iterator[_Reading]:
    """Drop a scan's second kind. ROBOTLASER1 is the one kept, since it states its angles."""
    recent: deque[_Reading] = deque()
    for reading in readings:
        twin = next((i for i, other in enumerate(recent) if reading.repeats(other)), None)
        if twin is None:
            recent.append(reading)
        elif reading.kind == "ROBOTLASER1":
            recent[twin] = reading
        if len(recent) > 8:
            yield recent.popleft()
    yield from recent


def _readings(path: AnyPath, progress: Progress | None, warn: Warn) -> Iterator[_Reading]:
    lines = Lines(path, progress)
    usual_fields = {"FLASER": 9, "ROBOTLASER1": 14}
    number, cut, found = 0, False, False
    for number, line in lines:
        kind, *fields = line.partition("#")[0].split() or [""]
        unfinished = not line.endswith("\n")
        if kind not in usual_fields:
            # Every kind of line ends with a stamp, a host's name and another stamp.
            cut = unfinished and kind.isupper() and not _ENDING.search(" ".join(fields[-3:]))
            continue
        try:
            reading = _flaser(fields) if kind == "FLASER" else _robotlaser(fields)
            # A line that was cut inside its pose can still parse.
            if unfinished and found and reading.trailing_fields < usual_fields[kind]:
                raise ValueError("the line ends early")
        except ValueError as error:
            if not (unfinished and found):
                cure = "mend or delete that line"
                raise FileError(path, f"{kind}: {error}", cure, f"line {number}") from None
            cut = True
        else:
            usual_fields[kind], found = reading.trailing_fields, True
            yield reading
    if lines.cut and not found:
        raise FileError(path, "it was cut short before its first whole scan", "copy it again")
    if found and (cut or lines.cut):
        warn(f"{path} was cut short at line {number}; reading what came before the cut")


def _flaser(fields: list[str]) -> _Reading:
    """Read: count, ranges, laser pose, then perhaps odometry, stamp, host and another stamp."""
    ranges, rest = _counted(fields, "ranges")
    if len(rest) not in (3, 6, 9):
        raise ValueError(f"{len(rest)} fields follow the {len(ranges)} ranges, where 9 should")
    # The sweep is half a turn; an even count lacks the last beam.
    step = math.pi / max(len(ranges) - len(ranges) % 2, 1)
    scan = Scan(_numbers(ranges), -math.pi / 2, step, 0.0, NO_RETURN)
    return _Reading("FLASER", scan, _pose(rest[:3]), _seconds(rest[6:7]), len(rest))


def _robotlaser(fields: list[str]) -> _Reading:
    """Read: seven of settings, ranges, remissions, laser pose, robot's state, stamps and host."""
    ranges, rest = _counted(fields[7:], "ranges")
    _, rest = _counted(rest, "remissions")
    if len(rest) not in (11, 13, 14):
        raise ValueError(f"{len(rest)} fields follow the readings, where 14 should")
    start, _, step, range_max = _numbers(fields[1:5])
    limit = min(range_max, NO_RETURN)
    scan = Scan(_numbers(ranges), _unrounded(start), _unrounded(step), 0.0, limit)
    stamp = rest[-3:-2] if len(rest) > 11 else []
    return _Reading("ROBOTLASER1", scan, _pose(rest[:3]), _seconds(stamp), len(rest))


def _unrounded(radians: float) -> float:
    """Undo the log's six decimals, which over a sweep would add up to a millimetre at 10 m."""
    exact = math.radians(round(math.degrees(radians), 2))
    return exact if abs(exact - radians) <= 5e-7 else radians


def _counted(fields: list[str], what: str) -> tuple[list[str], list[str]]:
    """Split off a count and that many fields."""
    if not fields or not fields[0].isdecimal():
        raise ValueError(f"the count of {what} is {excerpt(fields[0]) if fields else 'missing'}")
    if len(fields[0]) > 18 or (count := int(fields[0])) > MAX_BEAMS:
        raise ValueError(f"{excerpt(fields[0])} {what} are over the limit of {MAX_BEAMS:,}")
    if len(fields) <= count:
        raise ValueError(f"{count} {what} are announced, but {len(fields) - 1} fields follow")
    return fields[1 : count + 1], fields[count + 1 :]


def _numbers(fields: list[str]) -> list[float]:
    try:
        return list(map(float, fields))
    except ValueError as error:
        raise ValueError(f"{str(error).partition(': ')[2][:40]} is not a number") from None


def _pose(fields: list[str]) -> Pose:
    x, y, yaw = _numbers(fields)
    if not all(abs(value) <= MAX_COORDINATE for value in (x, y, yaw)):
        raise ValueError(f"the pose {x, y, yaw} is not finite, or beyond {MAX_COORDINATE:g} m")
    return x, y, yaw


def _seconds(fields: list[str]) -> float:
    return _numbers(fields)[0] if fields else 0.0
