"""Keeps a wall's id while it grows, moves, splits or merges."""

if False:  # for mypy
    from caerlsm_ros.core.native.records import (
        Anchor,
        Detail,
        Segment,
        State,
        WallList,
        as_long,
        frame_of,
        length,
        segment_into,
    )

MAX_SIDESTEP = 0.5  # m


def pass_on_ids(detail: Detail) -> bool:
    """Pass each former id to the wall that covers most of its place; tell if all have one.

    The smallest id survives.
    """
    if detail.walls.empty():
        return True
    for slot in range(detail.walls.size()):
        detail.walls[slot].id = -1
    for anchor in detail.anchors:
        heir = most_overlapped(detail.walls, anchor.line)
        if heir >= 0 and not 0 <= detail.walls[heir].id < anchor.id:
            detail.walls[heir].id = anchor.id
    set_anchors(detail)
    for slot in range(detail.walls.size()):
        if detail.walls[slot].id < 0:
            return False
    return True


def give_new_ids(state: State, detail: Detail) -> None:
    for slot in range(detail.walls.size()):
        if detail.walls[slot].id < 0:
            detail.walls[slot].id = state.next_wall_id
            state.next_wall_id += 1
    set_anchors(detail)


def set_anchors(detail: Detail) -> None:
    detail.anchors.clear()
    for slot in range(detail.walls.size()):
        detail.anchors.push_back(Anchor(detail.walls[slot].line, detail.walls[slot].id))


def most_overlapped(walls: WallList, line: Segment) -> int:
    """Return the index of the wall that runs beside most of `line`, or -1."""
    best, longest = -1, 0.0
    for slot in range(as_long(walls.size())):
        shared = overlap(walls[slot].line, line)
        if shared > longest:
            best, longest = slot, shared
    return best


def overlap(wall: Segment, line: Segment) -> float:
    line = segment_into(frame_of(wall), line)
    if min(line.y1, line.y2) > MAX_SIDESTEP or max(line.y1, line.y2) < -MAX_SIDESTEP:
        return 0.0
    return min(line.x2, length(wall)) - max(line.x1, 0.0)
