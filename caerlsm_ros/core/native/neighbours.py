"""Two clusters are neighbours if their pieces come within reach. Each lists the other."""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.corners import REACH
    from caerlsm_ros.core.native.grid import find
    from caerlsm_ros.core.native.profile import footprint_of
    from caerlsm_ros.core.native.records import (
        State,
        Worker,
        binary_search,
        boxes_meet,
        paired,
        remove_value,
        sort,
    )
    from caerlsm_ros.core.native.strips import within


def find_neighbours(state: State, worker: Worker, index: int) -> None:
    """List a dirty cluster's neighbours. Note those, old or new, that will not look themselves."""
    detail = cython.address(state.details[index])
    note_clean(state, worker, index)
    detail.neighbours.clear()
    if detail.pieces.empty():
        return
    footprint = footprint_of(cython.address(detail.profile))
    # Reach is measured in a rectangle, whose corners are further off.
    find(state, worker, footprint.spine, footprint.radius + 1.5 * REACH)
    for other in worker.nearby:
        if other != index and are_near(state, min(index, other), max(index, other)):
            detail.neighbours.push_back(other)
    note_clean(state, worker, index)


def note_clean(state: State, worker: Worker, index: int) -> None:
    detail = cython.address(state.details[index])
    for other in detail.neighbours:
        if not state.marks[other].dirty:
            worker.notes.push_back(paired(index, other))


def tell_neighbour(state: State, index: int, other: int) -> None:
    """Make `other` list `index` if, and only if, `index` lists `other`."""
    mine, theirs = cython.address(state.details[index]), cython.address(state.details[other])
    wanted = binary_search(mine.neighbours.begin(), mine.neighbours.end(), other)
    if wanted == binary_search(theirs.neighbours.begin(), theirs.neighbours.end(), index):
        return
    if wanted:
        theirs.neighbours.push_back(index)
    else:
        remove_value(theirs.neighbours, index)
    sort(theirs.neighbours.begin(), theirs.neighbours.end())


def are_near(state: State, index: int, other: int) -> bool:
    first, second = cython.address(state.details[index]), cython.address(state.details[other])
    for slot in range(first.pieces.size()):
        for place in range(second.pieces.size()):
            mine, theirs = first.pieces[slot].line, second.pieces[place].line
            if boxes_meet(mine, theirs, 1.5 * REACH):
                shares = within(mine, theirs, REACH, REACH)
                if shares.x <= shares.y:
                    return True
    return False
