"""One line of a CARMEN log that holds a scan, taken apart. A malformed one raises ValueError."""

import math
from typing import NamedTuple

import numpy as np

from caerlsm_ros.core.geometry import Floats
from caerlsm_ros.core.scan import MAX_BEAMS
from caerlsm_ros.files.decimals import read_decimals
from caerlsm_ros.files.errors import excerpt


class Reading(NamedTuple):
    """What a line says, whether or not that is possible."""

    ranges: Floats
    pose: list[float]
    seconds: float
    trailing_fields: int
    settings: tuple[float, float, float] | None = None
    """The first angle, the step and the longest range, which FLASER does not state."""


def read_flaser(text: str) -> Reading:
    """Read: count, ranges, laser pose, then perhaps odometry, stamp, host and another stamp."""
    ranges, text = _counted(text, "ranges")
    rest = text.split()
    if len(rest) not in (3, 6, 9):
        raise ValueError(f"{len(rest)} fields follow the {len(ranges)} ranges, where 9 should")
    return Reading(ranges, _numbers(rest[:3]), _seconds(rest[6:7]), len(rest))


def read_robotlaser(text: str) -> Reading:
    """Read: seven of settings, ranges, remissions, laser pose, robot's state, stamps and host."""
    fields = text.split(None, 7)
    ranges, text = _counted("".join(fields[7:]), "ranges")
    rest = _counted(text, "remissions")[1].split()
    if len(rest) not in (11, 13, 14):
        raise ValueError(f"{len(rest)} fields follow the readings, where 14 should")
    start, _, step, range_max = _numbers(fields[1:5])
    seconds = _seconds(rest[-3:-2] if len(rest) > 11 else [])
    settings = _unrounded(start), _unrounded(step), range_max
    return Reading(ranges, _numbers(rest[:3]), seconds, len(rest), settings)


def _unrounded(radians: float) -> float:
    """Undo the log's six decimals, which over a sweep would add up to a millimetre at 10 m."""
    exact = math.radians(round(math.degrees(radians), 2))
    return exact if abs(exact - radians) <= 5e-7 else radians


def _counted(text: str, what: str) -> tuple[Floats, str]:
    """Split off a count and that many numbers."""
    word, text, *_ = *text.split(None, 1), "", ""
    if not word.isdecimal():
        raise ValueError(f"the count of {what} is {excerpt(word) if word else 'missing'}")
    if len(word) > 18 or (count := int(word)) > MAX_BEAMS:
        raise ValueError(f"{excerpt(word)} {what} are over the limit of {MAX_BEAMS:,}")
    values = np.empty(count)
    if (end := read_decimals(text.encode(), values)) >= 0:
        return values, text[end:]
    fields = text.split(None, count)
    if len(fields) < count:
        raise ValueError(f"{count} {what} are announced, but {len(fields)} fields follow")
    return np.array(_numbers(fields[:count])), "".join(fields[count:])


def _numbers(fields: list[str]) -> list[float]:
    try:
        return list(map(float, fields))
    except ValueError as error:
        raise ValueError(f"{str(error).partition(': ')[2][:40]} is not a number") from None


def _seconds(fields: list[str]) -> float:
    return _numbers(fields)[0] if fields else 0.0
