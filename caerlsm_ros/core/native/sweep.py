"""Cleans a scan once: anticlockwise beams, no-returns as zero, and the points to extract from."""

if False:  # for mypy
    from caerlsm_ros.core.native.records import (
        Buffer,
        Point,
        Rules,
        Sweep,
        as_long,
        cos,
        fabs,
        norm,
        round_down,
        sin,
    )

TAU = 6.283185307179586
MAX_SEAM = 0.1  # rad; a scan that misses less of the circle than this is cyclic
MAX_GROUP_WIDTH = 0.02  # m across the beams
MAX_GROUP_DEPTH = 0.08  # m


def aim(sweep: Sweep, count: int, angle_min: float, angle_increment: float) -> None:
    """Set the beams' directions, unless they are those of the last scan."""
    if angle_increment < 0.0:
        angle_min += (count - 1) * angle_increment
    step = fabs(angle_increment)
    if count * step > TAU:  # beams past a full turn repeat the first ones
        count = round_down(TAU / step + 0.5)
    known = as_long(sweep.rays.size())
    if count == known and angle_min == sweep.angle_min and step == sweep.angle_increment:
        return
    sweep.angle_min, sweep.angle_increment = angle_min, step
    sweep.cyclic = count * step > TAU - MAX_SEAM
    sweep.rays.resize(count)
    sweep.ranges.resize(count)
    for beam in range(count):
        angle = angle_min + beam * step
        sweep.rays[beam] = Point(cos(angle), sin(angle))


def load(
    sweep: Sweep, ranges: Buffer, backwards: bool, count: int, low: float, high: float
) -> None:
    """Take the readings in [low, high), after `aim`."""
    beams = as_long(sweep.rays.size())
    for beam in range(beams):
        reading = ranges[count - 1 - beam if backwards else beam]
        sweep.ranges[beam] = reading if reading > 0.0 and low <= reading < high else 0.0


def make_points(sweep: Sweep, rules: Rules) -> None:
    """Turn the readings within `max_range` into points, after `load`."""
    beams = as_long(sweep.rays.size())
    # A full circle starts and ends at its farthest point, which is never inside a straight wall.
    beam, visits = 0, beams
    if sweep.cyclic:
        beam, visits = farthest_beam(sweep, rules.max_range), beams + 1
    sweep.points.resize(beams + 1)
    kept = 0
    for _ in range(visits):
        reading, ray = sweep.ranges[beam], sweep.rays[beam]
        sweep.points[kept] = Point(reading * ray.x, reading * ray.y)
        kept += 1 if 0.0 < reading < rules.max_range else 0
        beam = beam + 1 if beam + 1 < beams else 0
    sweep.points.resize(kept)
    if rules.refine:
        thin_out(sweep)


def thin_out(sweep: Sweep) -> None:
    """Average points that lie closer together than their noise, or no region grows far."""
    count, kept, index = as_long(sweep.points.size()), 0, 0
    while index < count:
        first = total = sweep.points[index]
        spacing = norm(first.x, first.y) * sweep.angle_increment
        group = 1
        while (group + 1) * spacing <= MAX_GROUP_WIDTH and index + group < count:
            point = sweep.points[index + group]
            if norm(point.x - first.x, point.y - first.y) > MAX_GROUP_DEPTH:
                break
            total = Point(total.x + point.x, total.y + point.y)
            group += 1
        sweep.points[kept] = Point(total.x / group, total.y / group)
        kept, index = kept + 1, index + group
    sweep.points.resize(kept)


def farthest_beam(sweep: Sweep, max_range: float) -> int:
    best, farthest = 0, 0.0
    for beam in range(as_long(sweep.ranges.size())):
        if farthest < sweep.ranges[beam] < max_range:
            best, farthest = beam, sweep.ranges[beam]
    return best
