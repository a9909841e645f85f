"""From pieces to walls: one segment on each face, and none running on behind a partition."""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.corners import MAX_REMNANT, NEVER, REACH, foot
    from caerlsm_ros.core.native.records import (
        Piece,
        Point,
        State,
        Wall,
        WallList,
        Worker,
        as_long,
        boxes_meet,
        comes_before,
        frame_of,
        into,
        length,
        reverse,
        same_line,
        sort,
    )
    from caerlsm_ros.core.native.strips import part, shadow
    from caerlsm_ros.core.native.wall_ids import pass_on_ids

FACE_COSINE = 0.9
SHORTCUT_COSINE = 0.5
MAX_SHORTCUT = 0.6  # m
MAX_PARTITION = 0.35  # m thick
MIN_PARTITION = -0.05  # noise can make the two faces of a thin one change places


def cut(state: State, worker: Worker, index: int) -> bool:
    """Make a cluster's walls of what its neighbours leave of its pieces; tell if they changed.

    A piece gives way to whole pieces, not to what is left of them, so that no change cascades.
    A cluster that needs a new id is noted.
    """
    detail, scratch = cython.address(state.details[index]), cython.address(worker.cutting)
    scratch.walls.clear()
    for slot in range(as_long(detail.pieces.size())):
        piece = cython.address(detail.pieces[slot])
        find_hidden(state, worker, index, piece)
        reached, shortest = 0.0, MAX_REMNANT if scratch.hidden.size() > 1 else 0.0
        for hidden in scratch.hidden:
            if (hidden.x - reached) * length(piece.line) > shortest:
                scratch.walls.push_back(
                    Wall(detail.pieces[slot], part(piece.line, reached, hidden.x))
                )
            reached = max(reached, hidden.y)
    if not state.marks[index].dirty and same_lines(scratch.walls, detail.walls):
        return False
    detail.walls = scratch.walls
    if not pass_on_ids(detail):
        worker.notes.push_back(index)
    return True


def find_hidden(state: State, worker: Worker, index: int, piece: Piece) -> None:
    """List the stretches of a piece that have to go, in order, with its end as the last."""
    detail, scratch = cython.address(state.details[index]), cython.address(worker.cutting)
    scratch.hidden.assign(1, Point(1.0, 1.0))
    scratch.departures.clear()
    scratch.arrivals.clear()
    for other in detail.neighbours:
        for slot in range(as_long(state.details[other].pieces.size())):
            rival = cython.address(state.details[other].pieces[slot])
            if not boxes_meet(rival.line, piece.line, REACH):
                continue
            if outranks(rival.strength, other, piece.strength, index):
                hidden = shadow(rival.line, piece.line, face_cosine(rival, piece))
                if hidden.x < hidden.y:
                    scratch.hidden.push_back(hidden)
            departure = foot(piece.line, reverse(rival.line))
            arrival = foot(piece.line, rival.line)
            if departure.cost < NEVER:
                scratch.departures.push_back(
                    into(frame_of(piece.line), departure.at.x, departure.at.y).x
                )
            if arrival.cost < NEVER:
                scratch.arrivals.push_back(into(frame_of(piece.line), arrival.at.x, arrival.at.y).x)
    for first in scratch.departures:
        for last in scratch.arrivals:
            if MIN_PARTITION <= last - first <= MAX_PARTITION:
                size = length(piece.line)
                scratch.hidden.push_back(Point(min(first, last) / size, max(first, last) / size))
    sort(scratch.hidden.begin(), scratch.hidden.end(), comes_before)


def face_cosine(rival: Piece, piece: Piece) -> float:
    """A short, faint piece aslant a firm one is a scan's shortcut across a corner."""
    size = length(piece.line)
    if size <= MAX_SHORTCUT and rival.strength * size > 2.0 * piece.strength * length(rival.line):
        return SHORTCUT_COSINE
    return FACE_COSINE


def outranks(strength: float, index: int, other_strength: float, other: int) -> bool:
    return strength > other_strength or (strength == other_strength and index < other)


def same_lines(first: WallList, second: WallList) -> bool:
    if first.size() != second.size():
        return False
    for slot in range(first.size()):
        if (
            not same_line(first[slot].line, second[slot].line)
            or first[slot].strength != second[slot].strength
        ):
            return False
    return True
