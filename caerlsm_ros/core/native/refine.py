"""Brings the walls up to date with the clusters that changed, touching only their neighbourhood."""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.corners import REACH, choose_joins, join
    from caerlsm_ros.core.native.grid import find
    from caerlsm_ros.core.native.output import list_walls
    from caerlsm_ros.core.native.overlap import cut
    from caerlsm_ros.core.native.profile import footprint_of
    from caerlsm_ros.core.native.records import Detail, State, as_long, remove_value
    from caerlsm_ros.core.native.shape import shape
    from caerlsm_ros.core.native.strips import within


def refine(state: State) -> None:
    """Shape, cut, join and list. Each step draws in the neighbours of what it has changed."""
    state.round += 1
    state.affected.clear()
    for index in state.dirty:
        shape(state, index)
        affect_around(state, index)
    for index in state.dirty:
        meet_neighbours(state, index)
        affect_around(state, index)

    for place in range(as_long(state.affected.size())):
        if cut(state, state.affected[place]):
            affect_around(state, state.affected[place])
    for place in range(as_long(state.affected.size())):
        if choose_joins(state, state.affected[place]):
            affect_around(state, state.affected[place])
    for place in range(as_long(state.affected.size())):
        if join(state, state.affected[place]):
            affect_around(state, state.affected[place])
    for index in state.affected:
        list_walls(state, index)

    for index in state.dirty:
        state.details[index].dirty = False
        if state.clusters[index].members.empty():
            state.details[index].anchors.clear()
            state.vacant.push_back(index)
    state.dirty.clear()


def affect_around(state: State, index: int) -> None:
    detail = cython.address(state.details[index])
    affect(state, index)
    for other in detail.neighbours:
        affect(state, other)


def affect(state: State, index: int) -> None:
    if state.details[index].affected != state.round:
        state.details[index].affected = state.round
        state.affected.push_back(index)


def meet_neighbours(state: State, index: int) -> None:
    """Find the clusters with a piece within reach of one of this cluster's, and tell them so."""
    detail = cython.address(state.details[index])
    for other in detail.neighbours:
        remove_value(state.details[other].neighbours, index)
    detail.neighbours.clear()
    if detail.pieces.empty():
        return
    footprint = footprint_of(cython.address(detail.profile))
    find(state, footprint.spine, footprint.radius + REACH)
    for other in state.nearby:
        if other != index and are_near(detail, cython.address(state.details[other])):
            detail.neighbours.push_back(other)
            state.details[other].neighbours.push_back(index)


def are_near(first: Detail, second: Detail) -> bool:
    for slot in range(first.pieces.size()):
        for other in range(second.pieces.size()):
            shares = within(first.pieces[slot].line, second.pieces[other].line, REACH, REACH)
            if shares.x <= shares.y:
                return True
    return False
