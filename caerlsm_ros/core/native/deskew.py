"""Undoes the laser's motion within a sweep."""

import cython
import numpy as np

from caerlsm_ros.core.geometry import Floats

if False:  # for mypy
    from caerlsm_ros.core.native.records import Buffer
    from caerlsm_ros.core.native.surfel_records import atan2, cos, fabs, hypot, sin, whole

TAU = 6.283185307179586
MAX_JUMP = 0.12  # share of the range by which neighbouring beams on one surface may differ


def resample(
    ranges: Floats,
    angle_min: float,
    step: float,
    low: float,
    high: float,
    dx: float,
    dy: float,
    dyaw: float,
) -> Floats:
    """Return what the same beams would have read all at once, in the middle of the sweep.

    The laser moved by dx, dy, dyaw from the first beam to the last. No return is zero.
    """
    count = ranges.shape[0]
    out = result = np.zeros(count)
    turn = whole(TAU / fabs(step) + 0.5)
    last_at = last_range = 0.0
    for beam in range(count):
        reading = ranges[beam]
        if not (reading > 0.0 and low <= reading < high):
            last_range = 0.0
            continue
        share = (beam + 0.5) / count - 0.5
        angle = angle_min + beam * step + share * dyaw
        c, s = cos(angle), sin(angle)
        along, across = reading + share * (dx * c + dy * s), share * (dy * c - dx * s)
        distance = hypot(along, across)
        at = beam + (share * dyaw + atan2(across, along)) / step
        joined = fabs(distance - last_range) < MAX_JUMP * distance and 0.0 < at - last_at < 4.0
        if joined:
            for target in range(whole(last_at) + 1, whole(at) + 1):
                # The inverse of the range is nearly linear in the angle along a wall.
                part = (target - last_at) / (at - last_at)
                reading = 1.0 / ((1.0 - part) / last_range + part / distance)
                put(cython.address(out[0]), count, turn, target, reading, True)
        put(cython.address(out[0]), count, turn, whole(at + 0.5), distance, False)
        last_at, last_range = at, distance
    return result


def put(out: Buffer, count: int, turn: int, beam: int, reading: float, overwrite: bool) -> None:
    """Store a reading, if the scan has a beam that way; `turn` beams make a circle."""
    if beam < 0:
        beam += turn
    elif beam >= count:
        beam -= turn
    if 0 <= beam < count and (overwrite or out[beam] == 0.0):
        out[beam] = reading
