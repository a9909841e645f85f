"""After the profiles were rebuilt: weld the walls that came together, and merge outliers anew."""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.clusters import can_weld, merge_into_profiles, weld
    from caerlsm_ros.core.native.grid import find
    from caerlsm_ros.core.native.merge import start_cluster
    from caerlsm_ros.core.native.misses import MISS_FRONT
    from caerlsm_ros.core.native.profile import footprint_of
    from caerlsm_ros.core.native.records import (
        IntList,
        NoteList,
        State,
        Worker,
        as_long,
        binary_search,
        boxes_meet,
        first_of,
        lower_bound,
        paired,
        placed,
        second_of,
    )
    from caerlsm_ros.core.native.refine import refine, update_noted_listings
    from caerlsm_ros.core.native.stages import for_each


def settle(state: State, welding: bool) -> None:
    """Go on from the stage that rebuilt the clusters, whose notes are still in the state."""
    update_noted_listings(state)
    outliers = NoteList()
    outliers.swap(state.others)
    for index in range(as_long(state.marks.size())):
        if state.marks[index].dirty:
            state.dirty.push_back(index)
    if welding:
        for_each(state, find_welds, state.dirty)
        for note in state.notes:
            first, second = holder(state, first_of(note)), holder(state, second_of(note))
            if first != second:
                weld(state, first, second, False)
    for note in outliers:
        merge_outlier(state, first_of(note), second_of(note))
    refine(state)


def find_welds(state: State, worker: Worker, index: int) -> None:
    """Note the clusters that now lie on this one. Few do, so the welding itself is serial."""
    profile = cython.address(state.details[index].profile)
    if not profile.alive:
        return
    footprint = footprint_of(profile)
    find(state, worker, footprint.spine, footprint.radius + state.rules.max_separation)
    for other in worker.nearby:
        if other <= index and state.marks[other].dirty:  # each pair once
            continue
        if can_weld(state, index, other, False):
            worker.notes.push_back(paired(index, other))


def holder(state: State, index: int) -> int:
    """Return the cluster that now has what another had."""
    while state.clusters[index].hits.empty():
        index = state.clusters[index].successor
    return index


def merge_outlier(state: State, serial: int, former: int) -> None:
    """Find a hit a new cluster. The later misses near it go with it, or what was erased returns."""
    index = merge_into_profiles(state, serial)
    if index < 0:
        index = start_cluster(state, serial)
    former = holder(state, former)
    if former == index:
        return
    source, seen = cython.address(state.clusters[former]), placed(state, serial)
    for miss in source.misses:
        if miss > serial and boxes_meet(placed(state, miss), seen, MISS_FRONT):
            add_once(state.clusters[index].misses, miss)
            state.marks[index].disordered = True


def add_once(serials: IntList, serial: int) -> None:
    """Only the search needs the list sorted: if it is not, a replay weeds out the doubles."""
    if not binary_search(serials.begin(), serials.end(), serial):
        serials.insert(lower_bound(serials.begin(), serials.end(), serial), serial)
