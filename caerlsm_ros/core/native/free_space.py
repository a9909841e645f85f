"""Finds the stretches of wall that a scan saw through.

Each becomes a miss: an original with no points, kept in the scan's frame like any other. If
drift alone put a wall in the way, the next loop closure moves the miss off it again.
"""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.clusters import changed, enter
    from caerlsm_ros.core.native.grid import find
    from caerlsm_ros.core.native.records import (
        BIN,
        Detail,
        Frame,
        Original,
        Point,
        Profile,
        Segment,
        State,
        as_long,
        atan2,
        between,
        centre_of,
        fabs,
        norm,
        out_of,
        relative,
        round_down,
        segment_out_of,
        sort,
    )
    from caerlsm_ros.core.native.sweep import TAU

MAX_DISTANCE = 8.0  # m; further off, the error of the heading outweighs MIN_WIDTH
MIN_INCIDENCE = 0.25  # sine; a flatter beam may only have grazed the wall
MIN_DEPTH = 0.09  # m that a return must lie behind the wall; nearer ones merge with it
MIN_WIDTH = 0.05  # m to either side that must be free too, for the error of the pose
EDGE_DEPTH = 0.06  # m; enough just past the end of a sighting, where the pose is known to fit
EDGE_BINS = 4
PROBE_STRIDE = 4  # bins; the length of the shortest wall
MAX_RUN = 20  # bins in one miss, so that its chord stays on a curved wall


def look_through(state: State, node: int) -> None:
    if state.sweep.rays.size() < 2:
        return
    laser = state.nodes[node].frame
    find(
        state, Segment(laser.x, laser.y, laser.x, laser.y), min(state.rules.max_range, MAX_DISTANCE)
    )
    sort(state.nearby.begin(), state.nearby.end())
    for index in state.nearby:
        axis = relative(laser, state.details[index].profile.frame)
        if worth_a_look(state, cython.address(state.details[index]), axis, node):
            look_through_cluster(state, index, axis, node)


def worth_a_look(state: State, detail: Detail, axis: Frame, node: int) -> bool:
    """Try every few bins, and other ones in the next scan: most walls are not seen through."""
    slot = node % PROBE_STRIDE
    while slot < as_long(detail.profile.bins.size()):
        if is_free(state, detail, axis, slot, node):
            return True
        slot += PROBE_STRIDE
    return False


def look_through_cluster(state: State, index: int, axis: Frame, node: int) -> None:
    detail = cython.address(state.details[index])
    profile = cython.address(detail.profile)
    first = 0
    while first < as_long(profile.bins.size()):
        stop, limit = first, min(first + MAX_RUN, as_long(profile.bins.size()))
        while stop < limit and is_free(state, detail, axis, stop, node):
            stop += 1
        if stop > first:
            offsets = Point(profile.bins[first].offset, profile.bins[stop - 1].offset)
            # A jamb can hide the last bins between a clear view and the end of a sighting.
            first -= max(bins_to_sighting(profile, first, -1, node) - 1, 0)
            stop += max(bins_to_sighting(profile, stop - 1, 1, node) - 1, 0)
            start = Point(centre_of(profile, first) - BIN / 2.0, offsets.x)
            end = Point(centre_of(profile, stop - 1) + BIN / 2.0, offsets.y)
            if stop - first < PROBE_STRIDE:  # too short to have a direction of its own
                start.y = end.y = (start.y + end.y) / 2.0
            miss = Original(segment_out_of(axis, between(start, end)), node, 0, state.next_serial)
            state.next_serial += 1
            enter(state, index, cython.address(miss))
            changed(state, index)
        first = max(stop, first + 1)


def is_free(state: State, detail: Detail, axis: Frame, slot: int, node: int) -> bool:
    """Tell whether the scan saw through a bin. `axis` is the profile's, in the laser's frame."""
    profile = cython.address(detail.profile)
    if profile.bins[slot].seen == 0.0 or profile.bins[slot].last_hit >= node:
        return False
    point = out_of(axis, centre_of(profile, slot), profile.bins[slot].offset)
    distance = norm(point.x, point.y)
    height = fabs(point.x * axis.sin - point.y * axis.cos)
    if distance > min(state.rules.max_range, MAX_DISTANCE) or height <= MIN_INCIDENCE * distance:
        return False
    depth, width = MIN_DEPTH, MIN_WIDTH
    if detail.dirty and (
        bins_to_sighting(profile, slot, -1, node) or bins_to_sighting(profile, slot, 1, node)
    ):
        depth, width = EDGE_DEPTH, 0.0
    bearing, spread = atan2(point.y, point.x), min(width / distance, 0.5)
    return beams_reach(state, bearing, spread, distance * (1.0 + depth / height))


def bins_to_sighting(profile: Profile, slot: int, step: int, node: int) -> int:
    """Count the steps to a bin in which this scan saw a wall; 0 if there is none near."""
    for steps in range(1, EDGE_BINS + 1):
        other = slot + steps * step
        if 0 <= other < as_long(profile.bins.size()) and profile.bins[other].last_hit == node:
            return steps
    return 0


def beams_reach(state: State, bearing: float, spread: float, distance: float) -> bool:
    """Tell whether every beam in and next to a sector came back from at least so far."""
    sweep = cython.address(state.sweep)
    bearing -= sweep.angle_min
    bearing -= TAU * round_down(bearing / TAU)
    first = round_down((bearing - spread) / sweep.angle_increment)
    last = round_down((bearing + spread) / sweep.angle_increment) + 1
    count = as_long(sweep.ranges.size())
    if not sweep.cyclic and (first < 0 or last >= count):
        return False
    for beam in range(first, last + 1):
        # Far beyond the usable range a reading is more likely a code for no return.
        if not distance <= sweep.ranges[(beam + count) % count] < 2.0 * state.rules.max_range:
            return False
    return True
