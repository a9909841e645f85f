"""Seeded region growing: from a sweep's points to directed segments.

A line is a centroid and a unit direction, so no direction is special.
"""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.records import (
        Frame,
        Original,
        Point,
        Region,
        Rules,
        Segment,
        Sums,
        Sweep,
        as_long,
        fabs,
        facing,
        into,
        norm,
        plus,
        segment_out_of,
    )
    from caerlsm_ros.core.native.sweep import make_points

SEED_POINTS = 6
SEED_BEAM_TOLERANCE = 0.1  # m along the beam; rejects grazing fits across depth jumps
JOIN_SINE = 0.0998  # regions that share points and differ by under 0.1 rad are one


def extract(sweep: Sweep, rules: Rules) -> None:
    """Fill `sweep.found` with segments that run anticlockwise, so free space is on their left."""
    make_points(sweep, rules)
    grow_regions(sweep, rules)
    join_parallel(sweep, rules)
    share_out(sweep)
    sweep.found.clear()
    for region in sweep.regions:
        if span(sweep, region.first, region.last) >= rules.min_segment_length:
            first, last = sweep.points[region.first], sweep.points[region.last]
            start, end = into(region.line, first.x, first.y), into(region.line, last.x, last.y)
            line = segment_out_of(region.line, Segment(start.x, 0.0, end.x, 0.0))
            sweep.found.push_back(Original(line, 0, region.last - region.first + 1))


def grow_regions(sweep: Sweep, rules: Rules) -> None:
    sweep.regions.clear()
    count = as_long(sweep.points.size())
    seed_points = min(SEED_POINTS, rules.min_segment_points)
    seed = 0
    while seed + rules.min_segment_points <= count:
        first, last = seed, seed + seed_points - 1
        seed += 1
        sums = sums_of(sweep, first, last)
        if not is_seed(sweep, rules, first, last, fit(sums)):
            continue
        while last + 1 < count and takes(rules, sums, sweep.points[last + 1], sweep.points[last]):
            last += 1
            sums = plus(sums, sweep.points[last])
        while first > 0 and takes(rules, sums, sweep.points[first - 1], sweep.points[first]):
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
    return True


def takes(rules: Rules, sums: Sums, point: Point, neighbour: Point) -> bool:
    """Tell whether a region may grow by `point`. Squares spare the roots and divisions."""
    dx, dy = point.x - neighbour.x, point.y - neighbour.y
    if dx * dx + dy * dy >= rules.max_point_gap * rules.max_point_gap:
        return False
    axis = main_axis(sums)
    side = (sums.count * point.y - sums.y) * axis.x - (sums.count * point.x - sums.x) * axis.y
    limit = sums.count * rules.line_tolerance
    return side * side < limit * limit * (axis.x * axis.x + axis.y * axis.y)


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
