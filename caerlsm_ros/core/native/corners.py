"""Corners: a wall's end and another's start that choose each other become one point."""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.records import (
        Join,
        Point,
        Segment,
        State,
        Wall,
        as_long,
        between,
        boxes_meet,
        fabs,
        facing,
        frame_of,
        into,
        length,
        out_of,
        reverse,
        same_line,
        segment_into,
    )
    from caerlsm_ros.core.native.strips import part

MAX_EXTENSION = 0.13  # m; twice this is far less than any doorway
MAX_TRIM = 0.2  # m
REACH = 0.35  # m, over the two together: walls further apart have no effect on each other
MAX_TRIM_SHARE = 0.4
OPPOSITE_COSINE = -0.87  # beyond this, two walls are the faces of a thin one
IN_LINE_COSINE = 0.7
MAX_SIDESTEP = 0.025  # m between walls that are joined nearly in line
MAX_CURVE_SIDESTEP = 0.045
MAX_SHORT_SIDESTEP = 0.06
MIN_CURVE_SINE = 0.07
MIN_CHORD = 0.2  # m
MAX_CHORD = 2.5  # m
MAX_REMNANT = 0.25  # m; when no more is left of a piece, its neighbours meet across it
MIN_WALL = 0.2  # m
MIN_FACE = 0.12  # m; a face between these two, such as a pillar's, is rounded up to a wall
FACE_POINTS = 40.0  # if it has so many
NEVER = 1e30


def choose_joins(state: State, index: int) -> bool:
    """Let each end of a cluster's walls choose what it would join; tell if a choice changed."""
    detail, news = cython.address(state.details[index]), 0
    for slot in range(as_long(detail.walls.size())):
        wall = cython.address(detail.walls[slot])
        start, end = wall.start, wall.end
        wall.start = wall.start_foot = Join(-1, -1, NEVER, Point(wall.line.x1, wall.line.y1))
        wall.end = wall.end_foot = Join(-1, -1, NEVER, Point(wall.line.x2, wall.line.y2))
        consider(state, wall, index)
        for other in detail.neighbours:
            consider(state, wall, other)
        if not (same_partner(start, wall.start) and same_partner(end, wall.end)):
            news = 1
    return news > 0


def consider(state: State, wall: Wall, other: int) -> None:
    for slot in range(as_long(state.details[other].walls.size())):
        neighbour = cython.address(state.details[other].walls[slot])
        if neighbour == wall or not boxes_meet(neighbour.line, wall.line, REACH):
            continue
        wall.start = better(wall.start, meeting(neighbour.line, wall.line), other, slot)
        wall.end = better(wall.end, meeting(wall.line, neighbour.line), other, slot)
        wall.start_foot = better(
            wall.start_foot, foot(neighbour.line, reverse(wall.line)), other, slot
        )
        wall.end_foot = better(wall.end_foot, foot(neighbour.line, wall.line), other, slot)


def better(best: Join, offer: Join, index: int, slot: int) -> Join:
    return Join(index, slot, offer.cost, offer.at) if offer.cost < best.cost else best


def same_partner(first: Join, second: Join) -> bool:
    return first.cluster == second.cluster and first.wall == second.wall


def meeting(before: Segment, after: Segment) -> Join:
    """Return where the end of one wall would meet the start of the next, and at what cost."""
    dx, dy = after.x1 - before.x2, after.y1 - before.y2
    nowhere = Join(-1, -1, NEVER, Point(0.0, 0.0))
    if dx * dx + dy * dy > REACH * REACH:
        return nowhere
    first, second = frame_of(before), frame_of(after)
    first_size, second_size = length(before), length(after)
    cosine = first.cos * second.cos + first.sin * second.sin
    sine = first.cos * second.sin - first.sin * second.cos
    if cosine < OPPOSITE_COSINE:
        return nowhere
    # Going straight on is the last choice: it may be past the foot of a partition.
    reluctance = REACH * max(cosine, 0.0)
    if fabs(sine) > 1e-3:
        onward = (dx * second.sin - dy * second.cos) / sine
        backward = (dy * first.cos - dx * first.sin) / sine
        # On a curve, a chord that is trimmed out of sight would leave a hole in the chain.
        spared = MIN_CHORD if cosine > IN_LINE_COSINE else 0.0
        if reaches(onward, first_size - spared) and reaches(backward, second_size - spared):
            corner = Point(before.x2 + onward * first.cos, before.y2 + onward * first.sin)
            return Join(-1, -1, fabs(onward) + fabs(backward) + reluctance, corner)
    if cosine <= IN_LINE_COSINE:
        return nowhere
    # Nearly in line, the crossing is far off. The shorter wall then bends more to meet the other.
    step = into(facing(0.0, 0.0, first.cos + second.cos, first.sin + second.sin), dx, dy)
    shorter, limit = min(first_size, second_size), Point(MAX_EXTENSION, MAX_SIDESTEP)
    # A step between two chords of a curve is noise; on a straight it is a recess.
    if fabs(sine) >= MIN_CURVE_SINE and shorter <= MAX_CHORD:
        limit = Point(MAX_REMNANT + MAX_SIDESTEP, MAX_CURVE_SIDESTEP)
    if shorter <= 3.0 * MIN_CHORD:  # too short to have a sure heading
        limit.y = MAX_SHORT_SIDESTEP
    if fabs(step.x) > limit.x or fabs(step.y) > limit.y:
        return nowhere
    share = first_size / (first_size + second_size)
    middle = Point(after.x1 - share * dx, after.y1 - share * dy)
    return Join(-1, -1, fabs(step.x) + fabs(step.y) + reluctance, middle)


def foot(base: Segment, line: Segment) -> Join:
    """Return where `line`, coming from the free side of `base`, would end on it."""
    nowhere = Join(-1, -1, NEVER, Point(0.0, 0.0))
    if not boxes_meet(base, Segment(line.x2, line.y2, line.x2, line.y2), MAX_TRIM):
        return nowhere
    frame, size = frame_of(base), length(line)
    seen = segment_into(frame, line)
    drop = seen.y1 - seen.y2
    if drop < 0.5 * size:  # under 30 degrees
        return nowhere
    extension, along = seen.y2 * size / drop, seen.x2 + seen.y2 * (seen.x2 - seen.x1) / drop
    if not (reaches(extension, size) and 0.0 < along < length(base)):
        return nowhere
    return Join(-1, -1, fabs(extension), out_of(frame, along, 0.0))


def reaches(extension: float, size: float) -> bool:
    return -min(MAX_TRIM, MAX_TRIM_SHARE * size) <= extension <= MAX_EXTENSION


def join(state: State, index: int) -> bool:
    """Move each end to its corner, else onto the wall that it abuts; tell if any has moved."""
    news = 0
    for slot in range(as_long(state.details[index].walls.size())):
        wall = cython.address(state.details[index].walls[slot])
        start, end = wall.start_foot.at, wall.end_foot.at
        own = Join(index, slot, 0.0, start)
        corners, wall.corners = wall.corners, 0
        if is_there(state, wall.start):
            answer = state.details[wall.start.cluster].walls[wall.start.wall].end
            if same_partner(answer, own):
                start = answer.at
                wall.corners += 1
        if is_there(state, wall.end):
            answer = state.details[wall.end.cluster].walls[wall.end.wall].start
            if same_partner(answer, own):
                end = wall.end.at
                wall.corners += 1
        line = rounded_up(wall, between(start, end))
        if wall.corners != corners or not same_line(wall.joined, line):
            wall.joined, news = line, 1
    return news > 0


def rounded_up(wall: Wall, line: Segment) -> Segment:
    """Lengthen a short, well-seen face at the ends that joining has left where they were."""
    size = length(line)
    if not MIN_FACE <= size < MIN_WALL or wall.strength < FACE_POINTS:
        return line
    start = 1.0 if line.x1 == wall.line.x1 and line.y1 == wall.line.y1 else 0.0
    end = 1.0 if line.x2 == wall.line.x2 and line.y2 == wall.line.y2 else 0.0
    share = ((MIN_WALL + 1e-6) / size - 1.0) / max(start + end, 1.0)
    return part(line, -start * share, 1.0 + end * share)


def is_there(state: State, choice: Join) -> bool:
    return choice.cluster >= 0 and choice.wall < as_long(state.details[choice.cluster].walls.size())
