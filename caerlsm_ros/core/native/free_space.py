"""Finds the stretches of wall that a scan saw through.

Each becomes a miss: an original with no points, kept in the scan's frame like any other. If drift
alone put a wall in the way, the next loop closure moves the miss off it again. A miss reaches
behind and past the wall as far as the beams allow, so that a small closure does not.
"""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.clusters import enter_miss
    from caerlsm_ros.core.native.grid import find
    from caerlsm_ros.core.native.misses import MISS_DEPTH
    from caerlsm_ros.core.native.records import (
        BIN,
        Frame,
        Original,
        Point,
        Profile,
        Segment,
        State,
        as_long,
        atan2,
        between,
        caller,
        centre_of,
        fabs,
        frame_of,
        into,
        is_watched,
        norm,
        out_of,
        relative,
    )
    from caerlsm_ros.core.native.sectors import beams_reach, clearance

MAX_DISTANCE = 8.0  # m; further off, the error of the heading outweighs MIN_WIDTH
MIN_INCIDENCE = 0.25  # sine; a flatter beam may only have grazed the wall
MIN_DEPTH = 0.07  # m that a return must lie behind the wall; nearer ones merge with it
BACK_DEPTH = 0.3  # m, for a face seen from behind: the returns may be from the wall's other face
MIN_WIDTH = 0.03  # m to either side that must be free too, for the error of the pose
EDGE_DEPTH = 0.06  # m; enough just past the end of a sighting, where the pose is known to fit
EDGE_BINS = 4
PROBE_STRIDE = 4  # bins; the length of the shortest wall
MAX_RUN = 20  # bins in one miss, so that its chord stays on a curved wall
MAX_PUSH = 0.5  # m that a miss may lie behind its wall
MARGIN_BINS = 4  # that it may reach past the wall's ends


def look_through(state: State, node: int) -> None:
    if state.sweep.rays.size() < 2:
        return
    laser = state.nodes[node].frame
    worker, reach = caller(state), min(state.rules.max_range, MAX_DISTANCE)
    find(state, worker, Segment(laser.x, laser.y, laser.x, laser.y), reach)
    for index in worker.nearby:
        axis = relative(laser, state.details[index].profile.frame)
        if worth_a_look(state, index, axis, node):
            look_through_cluster(state, index, axis, node)


def worth_a_look(state: State, index: int, axis: Frame, node: int) -> bool:
    """Try every few bins, and other ones in the next scan: most walls are not seen through."""
    slot = node % PROBE_STRIDE
    while slot < as_long(state.details[index].profile.bins.size()):
        if is_free(state, index, axis, slot, node):
            return True
        slot += PROBE_STRIDE
    return False


def look_through_cluster(state: State, index: int, axis: Frame, node: int) -> None:
    profile, first = cython.address(state.details[index].profile), 0
    while first < as_long(profile.bins.size()):
        stop, limit = first, min(first + MAX_RUN, as_long(profile.bins.size()))
        while stop < limit and is_free(state, index, axis, stop, node):
            stop += 1
        if stop > first:
            offsets = Point(profile.bins[first].offset, profile.bins[stop - 1].offset)
            # A jamb can hide the last bins between a clear view and the end of a sighting.
            first -= max(bins_to_sighting(profile, first, -1, node) - 1, 0)
            stop += max(bins_to_sighting(profile, stop - 1, 1, node) - 1, 0)
            start = end_of_miss(state, profile, axis, first, -1, offsets.x)
            end = end_of_miss(state, profile, axis, stop - 1, 1, offsets.y)
            miss = pushed_back(state, between(start, end))
            enter_miss(state, index, Original(miss, node, 0))
        first = max(stop, first + 1)


def end_of_miss(
    state: State, profile: Profile, axis: Frame, slot: int, step: int, offset: float
) -> Point:
    """Return, in the laser's frame, the outer edge of a bin, or more if the wall ends there."""
    edge = centre_of(profile, slot) + step * BIN / 2.0
    end = out_of(axis, edge, offset)
    for steps in range(1, MARGIN_BINS + 2):
        other = slot + steps * step
        if 0 <= other < as_long(profile.bins.size()) and profile.bins[other].seen > 0.0:
            return end
    beyond = between(end, out_of(axis, edge + step * (MARGIN_BINS * BIN + MIN_WIDTH), offset))
    if clearance(cython.address(state.sweep), beyond, farthest(state)) < MIN_DEPTH:
        return end
    return out_of(axis, edge + step * MARGIN_BINS * BIN, offset)


def pushed_back(state: State, line: Segment) -> Segment:
    """Move a segment away from the laser along the beams, and stop well short of the returns."""
    depth = clearance(cython.address(state.sweep), line, farthest(state))
    push = min(depth - MISS_DEPTH - MIN_DEPTH, MAX_PUSH)
    height = fabs(into(frame_of(line), 0.0, 0.0).y)
    scale = 1.0 + push / height if push > 0.0 and height > BIN else 1.0
    return Segment(scale * line.x1, scale * line.y1, scale * line.x2, scale * line.y2)


def is_free(state: State, index: int, axis: Frame, slot: int, node: int) -> bool:
    """Tell whether the scan saw through a bin. `axis` is the profile's, in the laser's frame."""
    profile = cython.address(state.details[index].profile)
    if not is_watched(cython.address(profile.bins[slot])) or profile.bins[slot].last_look >= node:
        return False
    point = out_of(axis, centre_of(profile, slot), profile.bins[slot].offset)
    distance = norm(point.x, point.y)
    side = point.x * axis.sin - point.y * axis.cos
    height = fabs(side)
    if distance > min(state.rules.max_range, MAX_DISTANCE) or height <= MIN_INCIDENCE * distance:
        return False
    depth, width = MIN_DEPTH if side > 0.0 else BACK_DEPTH, MIN_WIDTH
    if state.marks[index].dirty and (
        bins_to_sighting(profile, slot, -1, node) or bins_to_sighting(profile, slot, 1, node)
    ):
        depth, width = EDGE_DEPTH, 0.0
    bearing, spread = atan2(point.y, point.x), min(width / distance, 0.5)
    needed = distance * (1.0 + depth / height)
    return beams_reach(cython.address(state.sweep), bearing, spread, needed, farthest(state))


def bins_to_sighting(profile: Profile, slot: int, step: int, node: int) -> int:
    """Count the steps to a bin in which this scan saw a wall; 0 if there is none near."""
    for steps in range(1, EDGE_BINS + 1):
        other = slot + steps * step
        if 0 <= other < as_long(profile.bins.size()):
            cell = cython.address(profile.bins[other])
            if cell.last_look == node and cell.seen > 0.0 and cell.misses == 0:
                return steps
    return 0


def farthest(state: State) -> float:
    """Far beyond the usable range, a reading is more likely a code for no return."""
    return 2.0 * state.rules.max_range
