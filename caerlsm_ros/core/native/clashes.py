"""The last word on a joined wall: it must be worth showing, and neither double nor cross one."""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.corners import OPPOSITE_COSINE
    from caerlsm_ros.core.native.overlap import outranks
    from caerlsm_ros.core.native.records import (
        Rules,
        Segment,
        State,
        Wall,
        as_long,
        boxes_meet,
        frame_of,
        length,
        segment_into,
    )
    from caerlsm_ros.core.native.strips import FACE_WIDTH, part, shadow

LONE_WALL_POINTS = 52.0  # fewer scan points on a segment that joins nothing are mostly clutter
CORNER_POINTS = 12.0  # what each corner is worth towards that
METRE_POINTS = 20.0  # and each metre: clutter is short
PARALLEL_COSINE = 0.98
MAX_DOUBLING = 0.02  # m


def is_firm(rules: Rules, wall: Wall) -> bool:
    points = wall.strength + CORNER_POINTS * wall.corners + METRE_POINTS * length(wall.line)
    return points >= LONE_WALL_POINTS or rules.min_observations == 1


def without_clashes(state: State, index: int, wall: Wall) -> Segment:
    """Return a joined wall, less any end that lies beside a stronger one or pokes through one."""
    line = wall.joined
    for place in range(-1, as_long(state.details[index].neighbours.size())):
        other = index if place < 0 else state.details[index].neighbours[place]
        for slot in range(as_long(state.details[other].walls.size())):
            rival = cython.address(state.details[other].walls[slot])
            if rival == wall or not boxes_meet(rival.joined, line, FACE_WIDTH):
                continue
            if is_firm(cython.address(state.rules), rival):
                line = uncrossed(line, rival.joined)
                if not outranks(wall.strength, index, rival.strength, other):
                    line = undoubled(line, rival.joined)
    return line


def undoubled(line: Segment, rival: Segment) -> Segment:
    doubled = shadow(rival, line, PARALLEL_COSINE)
    if (doubled.y - doubled.x) * length(line) <= MAX_DOUBLING:
        return line
    return longer_side(line, doubled.x, doubled.y)


def uncrossed(line: Segment, rival: Segment) -> Segment:
    """Cut off an arm of `line` if it is the shortest of the four that a crossing makes."""
    seen = segment_into(frame_of(rival), line)
    if min(seen.y1, seen.y2) > -1e-6 or max(seen.y1, seen.y2) < 1e-6:
        return line
    size = length(line)
    if seen.x2 - seen.x1 < OPPOSITE_COSINE * size:
        return line
    share = seen.y1 / (seen.y1 - seen.y2)
    along = seen.x1 + share * (seen.x2 - seen.x1)
    if min(share, 1.0 - share) * size > min(along, length(rival) - along):
        return line
    return longer_side(line, share, share)


def longer_side(line: Segment, first: float, last: float) -> Segment:
    return part(line, 0.0, first) if first > 1.0 - last else part(line, last, 1.0)
