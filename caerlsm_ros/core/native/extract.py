"""From a sweep to directed segments: first the clear ones, then faint ones in what they leave.

One faint segment proves little. But where those of several scans agree, there is a wall that is
too far, too rough or too broken up for a clear one.
"""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.records import (
        Original,
        Rules,
        Segment,
        Sweep,
        as_long,
        into,
        length,
        norm,
        round_down,
        segment_out_of,
    )
    from caerlsm_ros.core.native.regions import grow_regions, join_parallel, share_out, span
    from caerlsm_ros.core.native.sweep import make_points

# A faint segment's limits, as shares of the settings.
FAINT_POINTS = 0.5
FAINT_LENGTH = 0.5
FAINT_TOLERANCE = 2.5
FAINT_GAP = 2.0  # only between the points of two neighbouring beams
FAINT_INCIDENCE = 0.35  # sine; a few points along a beam are mostly an edge, smeared by the lidar


def extract(sweep: Sweep, rules: Rules) -> None:
    """Fill `sweep.found` with segments that run anticlockwise, so free space is on their left."""
    make_points(sweep, rules)
    sweep.found.clear()
    sweep.regions.clear()
    grow_regions(sweep, rules, 0, sweep.points.size())
    take_regions(sweep, rules)
    if rules.refine:
        extract_faint(sweep, rules)


def take_regions(sweep: Sweep, rules: Rules) -> None:
    join_parallel(sweep, rules)
    share_out(sweep)
    for region in sweep.regions:
        if span(sweep, region.first, region.last) >= rules.min_segment_length:
            first, last = sweep.points[region.first], sweep.points[region.last]
            start, end = into(region.line, first.x, first.y), into(region.line, last.x, last.y)
            line = segment_out_of(region.line, Segment(start.x, 0.0, end.x, 0.0))
            sweep.found.push_back(Original(line, 0, region.last - region.first + 1))


def extract_faint(sweep: Sweep, rules: Rules) -> None:
    faint = rules[0]
    faint.min_segment_points = max(round_down(FAINT_POINTS * rules.min_segment_points), 3)
    faint.min_segment_length *= FAINT_LENGTH
    faint.line_tolerance *= FAINT_TOLERANCE
    faint.max_point_gap *= FAINT_GAP
    clear, start = as_long(sweep.regions.size()), 0
    for slot in range(clear):
        region = sweep.regions[slot]
        if span(sweep, region.first, region.last) >= rules.min_segment_length:
            grow_faint(sweep, cython.address(faint), start, region.first)
            start = max(start, region.last + 1)
    grow_faint(sweep, cython.address(faint), start, sweep.points.size())
    sweep.regions.erase(sweep.regions.begin(), sweep.regions.begin() + clear)
    kept = sweep.found.size()
    take_regions(sweep, cython.address(faint))
    for slot in range(kept, sweep.found.size()):
        line = sweep.found[slot].local
        sweep.found[kept] = sweep.found[slot]
        kept += 1 if length(line) > faint.min_segment_length and faces_laser(line) else 0
    sweep.found.resize(kept)


def faces_laser(line: Segment) -> bool:
    distance = norm(line.x1 + line.x2, line.y1 + line.y2) / 2.0
    return line.x1 * line.y2 - line.y1 * line.x2 >= FAINT_INCIDENCE * distance * length(line)


def grow_faint(sweep: Sweep, faint: Rules, start: int, stop: int) -> None:
    """Grow regions between the wide gaps that a beam went into, which may be doorways."""
    for index in range(start + 1, stop):
        if span(sweep, index - 1, index) * FAINT_GAP > faint.max_point_gap:
            a, b = sweep.points[index - 1], sweep.points[index]
            if a.x * b.y - a.y * b.x > 1.5 * sweep.angle_increment * (a.x * b.x + a.y * b.y):
                grow_regions(sweep, faint, start, index)
                start = index
    grow_regions(sweep, faint, start, stop)
