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
MISS_REACH = 0.1  # m
MAX_MISSES = 4


def restart(profile: Profile, frame: Frame) -> None:
    profile.frame = frame
    profile.bins.clear()
    profile.first, profile.alive = 0, 0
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
    first = bin_at(profile, low)
    if profile.bins[first].starts < 65535:
        profile.bins[first].starts += 1
    for index in range(first, bin_at(profile, high) + 1):
        centre = centre_of(profile, index)
        covered = max(min(high, centre + BIN / 2.0) - max(low, centre - BIN / 2.0), 1e-4)
        weight = density * covered
        cell = cython.address(profile.bins[index])
        profile.alive += cell.seen == 0.0
        cell.seen += covered * (1.0 / BIN)
        gap = seen.y1 + slope * (centre - seen.x1) - cell.offset
        share = weight / (cell.weight + weight)
        cell.offset += share * gap
        cell.scatter += cell.weight * share * gap * gap
        cell.weight += weight
        if original.node >= cell.last_hit:
            cell.last_hit, cell.misses = original.node, 0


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


def add_miss(profile: Profile, free: Segment, node: int) -> bool:
    """Count a stretch that a scan saw through, and tell whether any wall lay there.

    A bin is forgotten after as many misses in a row as it had hits, up to MAX_MISSES.
    """
    if not admits(profile, free):
        return False
    slope = (free.y2 - free.y1) / (free.x2 - free.x1)
    touched = 0
    first = max(bin_at(profile, free.x1 + BIN / 2.0), 0)
    stop = min(bin_at(profile, free.x2 + BIN / 2.0), as_long(profile.bins.size()))
    for index in range(first, stop):
        cell = cython.address(profile.bins[index])
        gap = free.y1 + slope * (centre_of(profile, index) - free.x1) - cell.offset
        if cell.seen > 0.0 and cell.last_hit < node and fabs(gap) <= MISS_REACH:
            touched += 1
            cell.misses += 1
            if cell.misses >= MAX_MISSES or cell.misses + 0.5 > cell.seen:
                profile.bins[index] = Bin()
                profile.alive -= 1
    return touched > 0
