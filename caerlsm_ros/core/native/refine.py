"""Brings the walls up to date with the clusters that changed, touching only their neighbourhood."""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.clusters import update_listing
    from caerlsm_ros.core.native.corners import choose_joins, join
    from caerlsm_ros.core.native.grid import still_listed
    from caerlsm_ros.core.native.neighbours import find_neighbours, tell_neighbour
    from caerlsm_ros.core.native.output import update_table
    from caerlsm_ros.core.native.overlap import cut
    from caerlsm_ros.core.native.profile import footprint_of
    from caerlsm_ros.core.native.records import State, Step, Worker, first_of, second_of
    from caerlsm_ros.core.native.replay import replay
    from caerlsm_ros.core.native.shape import shape
    from caerlsm_ros.core.native.stages import for_each
    from caerlsm_ros.core.native.wall_ids import give_new_ids


def refine(state: State) -> None:
    """Shape, cut, join and list. Each stage draws in the neighbours of what it has changed."""
    for index in state.dirty:
        affect(state, index)
    for_each(state, reshape, state.dirty)
    update_noted_listings(state)
    for_each(state, find_neighbours, state.dirty)
    for note in state.notes:
        tell_neighbour(state, first_of(note), second_of(note))
        affect(state, second_of(note))
    spread(state, cut_step)
    for note in state.notes:
        give_new_ids(state, cython.address(state.details[note]))
    spread(state, choose_step)
    spread(state, join_step)
    for index in state.dirty:
        state.marks[index].dirty = False
        if state.clusters[index].hits.empty() and state.clusters[index].misses.empty():
            state.vacant.push_back(index)
    state.dirty.clear()
    update_table(state)


def reshape(state: State, worker: Worker, index: int) -> None:
    """Bring a cluster's pieces up to date, and note it if the grid lists it wrongly."""
    if state.marks[index].shaped:
        return
    if state.marks[index].disordered:
        replay(state, index, cython.NULL)
    shape(state, worker, index)
    state.marks[index].shaped = True
    cluster = cython.address(state.clusters[index])
    profile = cython.address(state.details[index].profile)
    if not (profile.alive and still_listed(cluster, footprint_of(profile))):
        worker.notes.push_back(index)


def update_noted_listings(state: State) -> None:
    for note in state.notes:
        update_listing(state, note)


def spread(state: State, step: Step) -> None:
    for_each(state, step, state.affected)
    for other in state.others:
        affect(state, other)


def cut_step(state: State, worker: Worker, index: int) -> None:
    if cut(state, worker, index):
        draw_in_neighbours(state, worker, index)


def choose_step(state: State, worker: Worker, index: int) -> None:
    if choose_joins(state, index):
        draw_in_neighbours(state, worker, index)


def join_step(state: State, worker: Worker, index: int) -> None:
    if join(state, index):
        draw_in_neighbours(state, worker, index)


def draw_in_neighbours(state: State, worker: Worker, index: int) -> None:
    detail = cython.address(state.details[index])
    for other in detail.neighbours:
        if not state.marks[other].affected:
            worker.others.push_back(other)


def affect(state: State, index: int) -> None:
    if not state.marks[index].affected:
        state.marks[index].affected = True
        state.affected.push_back(index)
