"""Seeded region growing: from a sweep's points to runs of them that lie on a line.

A line is a centroid and a unit direction, so no direction is special.
"""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.records import (
        Frame,
        Point,
        Region,
        Rules,
        Sums,
        Sweep,
        fabs,
        facing,
        into,
        norm,
        plus,
    )

SEED_POINTS = 6
SEED_BEAM_TOLERANCE = 0.1  # m along the beam; rejects grazing fits across depth jumps
JOIN_SINE = 0.0998  # regions that share points and differ by under 0.1 rad are one
MIN_JUMP = 0.13  # m; less may be noise
JUMP_POINTS = 6
JUMP_RATIO = 2.5  # to the step before; a wall that loses one beam doubles it


def grow_regions(sweep: Sweep, rules: Rules, start: int, stop: int) -> None:
    """Add the regions of the points from `start` to before `stop` to `sweep.regions`."""
    seed_points = min(SEED_POINTS, rules.min_segment_points)
    seed, is_wary = start, minds_jumps(rules)
    while seed + rules.min_segment_points <= stop:
        first, last = seed, seed + seed_points - 1
        seed += 1
        sums = sums_of(sweep, first, last)
        if not is_seed(sweep, rules, first, last, fit(sums)):
            continue
        while last + 1 < stop and takes(rules, sums, sweep.points[last + 1], sweep.points[last]):
            if is_wary and is_jump(sweep, last + 1, last):
                break
            last += 1
            sums = plus(sums, sweep.points[last])
        while first > start and takes(rules, sums, sweep.points[first - 1], sweep.points[first]):
            if is_wary and is_jump(sweep, first - 1, first):
                break
            first -= 1
            sums = plus(sums, sweep.points[first])
        if last - first + 1 >= rules.min_segment_points:
            seed = last + 1
            if span(sweep, first, last) >= rules.min_segment_length:
                sweep.regions.push_back(Region(first, last, fit(sums)))


def is_seed(sweep: Sweep, rules: Rules, first: int, last: int, line: Frame) -> bool:
    laser_side = into(line, 0.0, 0.0).y
    for index in range(first, last + 1):
        point = sweep.points[index]
        side = into(line, point.x, point.y).y
        if fabs(side) > rules.line_tolerance:
            return False
        if fabs(side) * norm(point.x, point.y) >= SEED_BEAM_TOLERANCE * fabs(side - laser_side):
            return False
        if index < last and span(sweep, index, index + 1) > rules.max_point_gap:
            return False
        if (
            first < index < last
            and minds_jumps(rules)
            and (is_jump(sweep, index - 1, index) or is_jump(sweep, index + 1, index))
        ):
            return False
    return True


def takes(rules: Rules, sums: Sums, point: Point, neighbour: Point) -> bool:
    """Tell whether a region may grow by `point`. Keep it small: inlined, it is twice as fast."""
    dx, dy = point.x - neighbour.x, point.y - neighbour.y
    if dx * dx + dy * dy >= rules.max_point_gap * rules.max_point_gap:
        return False
    axis = main_axis(sums)
    side = (sums.count * point.y - sums.y) * axis.x - (sums.count * point.x - sums.x) * axis.y
    limit = sums.count * rules.line_tolerance
    return side * side < limit * limit * (axis.x * axis.x + axis.y * axis.y)


def minds_jumps(rules: Rules) -> bool:
    return rules.refine and rules.min_segment_points < JUMP_POINTS


def is_jump(sweep: Sweep, index: int, end: int) -> bool:
    """Tell whether the step from `end` to `index` breaks the rhythm, and so leaves the surface."""
    point, last, before = sweep.points[index], sweep.points[end], sweep.points[2 * end - index]
    dx, dy = point.x - last.x, point.y - last.y
    if dx * dx + dy * dy < MIN_JUMP * MIN_JUMP:
        return False
    return norm(dx, dy) > JUMP_RATIO * norm(last.x - before.x, last.y - before.y)


def join_parallel(sweep: Sweep, rules: Rules) -> None:
    kept = 0
    for index in range(sweep.regions.size()):
        region = sweep.regions[index]
        while kept > 0 and sweep.regions[kept - 1].last >= region.first:
            before = sweep.regions[kept - 1]
            turn = before.line.cos * region.line.sin - before.line.sin * region.line.cos
            # Joining bends chords across curves and steps. The refinement does it better.
            if fabs(turn) >= JOIN_SINE or (rules.refine and region.first > before.first):
                break
            region.first = min(region.first, before.first)
            region.line = fit(sums_of(sweep, region.first, region.last))
            kept -= 1
        sweep.regions[kept] = region
        kept += 1
    sweep.regions.resize(kept)


def share_out(sweep: Sweep) -> None:
    """Give the points that two neighbours share to one each: the nearer line takes over."""
    for index in range(1, sweep.regions.size()):
        before = cython.address(sweep.regions[index - 1])
        after = cython.address(sweep.regions[index])
        if after.first > before.last:
            continue
        border = max(after.first, before.first)
        while border <= before.last:
            x, y = sweep.points[border].x, sweep.points[border].y
            if fabs(into(after.line, x, y).y) < fabs(into(before.line, x, y).y):
                break
            border += 1
        before.last, after.first = border - 1, border
        if before.last > before.first:
            before.line = fit(sums_of(sweep, before.first, before.last))
        if after.last > after.first:
            after.line = fit(sums_of(sweep, after.first, after.last))


def span(sweep: Sweep, first: int, last: int) -> float:
    if last <= first:
        return 0.0
    start, end = sweep.points[first], sweep.points[last]
    return norm(end.x - start.x, end.y - start.y)


def sums_of(sweep: Sweep, first: int, last: int) -> Sums:
    sums = Sums(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for index in range(first, last + 1):
        sums = plus(sums, sweep.points[index])
    return sums


def main_axis(sums: Sums) -> Point:
    """Return the total-least-squares direction, unnormalised, by the better-conditioned formula."""
    stretch = sums.count * (sums.xx - sums.yy) - sums.x * sums.x + sums.y * sums.y
    shear = 2.0 * (sums.count * sums.xy - sums.x * sums.y)
    size = norm(stretch, shear)
    if stretch >= 0.0:
        return Point(stretch + size, shear)
    return Point(shear, size - stretch)


def fit(sums: Sums) -> Frame:
    axis = main_axis(sums)
    return facing(sums.x / sums.count, sums.y / sums.count, axis.x, axis.y)
