"""How far the beams of the scan in hand went, in one sector. All is in the laser's frame."""

if False:  # for mypy
    from caerlsm_ros.core.native.records import (
        Segment,
        Sweep,
        as_long,
        atan2,
        fabs,
        frame_of,
        into,
        reverse,
        round_down,
    )
    from caerlsm_ros.core.native.sweep import TAU


def beams_reach(sweep: Sweep, bearing: float, spread: float, low: float, high: float) -> bool:
    """Tell whether the beams in and next to a sector came back from within [low, high).

    Some may have no return, as long as there is one on either side of the bearing.
    """
    first, last = beam_before(sweep, bearing, -spread), beam_before(sweep, bearing, spread) + 1
    count = as_long(sweep.ranges.size())
    if not sweep.cyclic and (first < 0 or last >= count):
        return False
    lowest, highest = last, first
    for beam in range(first, last + 1):
        reading = sweep.ranges[wrapped(beam, count)]
        if 0.0 < reading < low:
            return False
        if low <= reading < high:
            lowest, highest = min(lowest, beam), beam
    return lowest <= beam_before(sweep, bearing, 0.0) < highest


def clearance(sweep: Sweep, line: Segment, high: float) -> float:
    """Return how far behind a segment the nearest return lies; 0 or less if one is missing."""
    cross = line.x1 * line.y2 - line.y1 * line.x2
    if cross < 0.0:
        line = reverse(line)
    turn = atan2(fabs(cross), line.x1 * line.x2 + line.y1 * line.y2)
    bearing, frame = atan2(line.y1, line.x1), frame_of(line)
    first, last = beam_before(sweep, bearing, 0.0), beam_before(sweep, bearing, turn) + 1
    count, least = as_long(sweep.ranges.size()), high
    if not sweep.cyclic and last >= count:
        return 0.0
    for beam in range(first, last + 1):
        reading, ray = sweep.ranges[wrapped(beam, count)], sweep.rays[wrapped(beam, count)]
        if reading >= high:
            return 0.0
        least = min(least, -into(frame, reading * ray.x, reading * ray.y).y)
    return least


def beam_before(sweep: Sweep, bearing: float, turn: float) -> int:
    """Return the last beam before `bearing + turn`. Only the turn can take it out of range."""
    bearing -= sweep.angle_min
    bearing -= TAU * round_down(bearing / TAU)
    return round_down((bearing + turn) / sweep.angle_increment)


def wrapped(beam: int, count: int) -> int:
    return beam if 0 <= beam < count else (beam + count) % count
