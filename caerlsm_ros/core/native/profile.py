"""A cluster's profile: every 5 cm along its axis, how often a wall was seen and how far aside.

Unlike one straight line, a profile can follow a recess or a curve, and can lose a stretch.
Segments passed to these functions are in the profile's own frame.
"""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.records import (
        BIN,
        Bin,
        Footprint,
        Frame,
        Original,
        Point,
        Profile,
        Segment,
        as_long,
        bin_at,
        centre_of,
        fabs,
        segment_out_of,
    )

MAX_SLOPE = 0.7  # 35 degrees; a wall that turns further from the axis goes on in another cluster
MAX_SPAN = 100.0  # m; so does a longer one, which bounds the work on any one cluster
MAX_END_PADDING = 0.02  # m
MAX_DENSITY = 100.0  # points a metre; the pose's error limits what a closer look is worth


def restart(profile: Profile, frame: Frame) -> None:
    profile.frame = frame
    profile.bins.clear()
    profile.first, profile.alive = 0, False
    profile.low, profile.high, profile.slope_low, profile.slope_high = 1e30, -1e30, 0.0, 0.0


def footprint_of(profile: Profile) -> Footprint:
    start, side = profile.first * BIN, (profile.low + profile.high) / 2.0
    spine = Segment(start, side, start + profile.bins.size() * BIN, side)
    return Footprint(segment_out_of(profile.frame, spine), profile.high - side + BIN)


def has_room(profile: Profile, point: Point) -> bool:
    return fabs(point.x) <= MAX_SPAN / 2.0 and fabs(point.y) <= 1.0 + MAX_SLOPE * fabs(point.x)


def admits(profile: Profile, seen: Segment) -> bool:
    """Tell whether the profile could hold a segment at all."""
    return (
        fabs(seen.y2 - seen.y1) < MAX_SLOPE * (seen.x2 - seen.x1)
        and has_room(profile, Point(seen.x1, seen.y1))
        and has_room(profile, Point(seen.x2, seen.y2))
    )


def add_hit(profile: Profile, seen: Segment, original: Original) -> None:
    """Add the sighting of a wall."""
    run = seen.x2 - seen.x1
    slope = (seen.y2 - seen.y1) / run
    # On average a wall goes on for half a beam spacing past its last point.
    padding = min(0.5 * run / max(original.points - 1, 1), MAX_END_PADDING)
    low, high = seen.x1 - padding, seen.x2 + padding
    density = min(original.points / (high - low), MAX_DENSITY)
    make_room(profile, low, high)
    profile.low = min(profile.low, min(seen.y1, seen.y2))
    profile.high = max(profile.high, max(seen.y1, seen.y2))
    profile.slope_low = min(profile.slope_low, slope)
    profile.slope_high = max(profile.slope_high, slope)
    profile.alive = True
    first, last = bin_at(profile, low), bin_at(profile, high)
    bins, node = profile.bins.data(), original.node
    if bins[first].starts < 65535:
        bins[first].starts += 1
    offset = seen.y1 + slope * (centre_of(profile, first) - seen.x1)
    rise, weight = slope * BIN, density * BIN
    covered = max(min(high, centre_of(profile, first) + BIN / 2.0) - low, 1e-4)
    add_to_bin(bins + first, covered * (1.0 / BIN), covered * density, offset, node)
    for index in range(first + 1, last):
        offset += rise
        add_to_bin(bins + index, 1.0, weight, offset, node)
    if last > first:
        covered = max(high - (centre_of(profile, last) - BIN / 2.0), 1e-4)
        add_to_bin(bins + last, covered * (1.0 / BIN), covered * density, offset + rise, node)


def add_to_bin(cell: Bin, seen: float, weight: float, offset: float, node: int) -> None:
    """Update the running mean and scatter. Half of an adjustment is spent here: all is float."""
    gap, before = offset - cell.offset, cell.weight
    shift = gap * (weight / (before + weight))
    cell.seen += seen
    cell.weight = before + weight
    cell.offset += shift
    cell.scatter += before * shift * gap
    cell.last_look, cell.misses = max(cell.last_look, node), 0


def make_room(profile: Profile, low: float, high: float) -> None:
    if profile.bins.empty():
        profile.first += bin_at(profile, low)
    missing = -bin_at(profile, low)
    needed = max(missing, 0) + max(bin_at(profile, high) + 1, as_long(profile.bins.size()))
    if needed > as_long(profile.bins.capacity()):
        profile.bins.reserve(needed + needed // 16)  # doubling would waste a third of the map
    if missing > 0:
        profile.bins.insert(profile.bins.begin(), cython.cast("size_t", missing), Bin())
        profile.first -= missing
    if bin_at(profile, high) >= as_long(profile.bins.size()):
        profile.bins.resize(bin_at(profile, high) + 1)
