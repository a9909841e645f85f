"""Keeps a wall's id while it grows, moves, splits or merges."""

import cython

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


def assign_ids(state: State, detail: Detail) -> None:
    """Pass each former id to the wall that covers most of its place; the smallest id survives."""
    if detail.walls.empty():
        return
    for slot in range(detail.walls.size()):
        detail.walls[slot].id = -1
    for anchor in detail.anchors:
        heir = most_overlapped(detail.walls, anchor.line)
        if heir >= 0 and not 0 <= detail.walls[heir].id < anchor.id:
            detail.walls[heir].id = anchor.id
    detail.anchors.clear()
    for slot in range(detail.walls.size()):
        wall = cython.address(detail.walls[slot])
        if wall.id < 0:
            wall.id = state.next_wall_id
            state.next_wall_id += 1
        detail.anchors.push_back(Anchor(wall.line, wall.id))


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
