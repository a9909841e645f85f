"""OTM-ILSM, the paper's Algorithm 1: one-to-many merging of a frame's segments into the map."""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.clusters import is_needless, merge_into_profiles, start_profile
    from caerlsm_ros.core.native.fusion import fuse_one, fuse_outlines, fusible
    from caerlsm_ros.core.native.grid import find, relist, unlist
    from caerlsm_ros.core.native.records import (
        Footprint,
        IntList,
        PointList,
        Segment,
        State,
        Summary,
        as_long,
        caller,
        placed,
    )


def merge_frame(state: State, node: int) -> None:
    """Merge the segments just extracted. Those that match nothing enter after the whole frame."""
    unmatched = IntList()
    for original in state.sweep.found:
        original.node, serial = node, as_long(state.originals.size())
        if state.rules.refine and is_needless(state, cython.address(original)):
            continue
        state.originals.push_back(original)
        if state.rules.refine:
            matched = merge_into_profiles(state, serial) >= 0
        else:
            matched = merge_into_lines(state, serial)
        if not matched:
            unmatched.push_back(serial)
    for founder in unmatched:
        start_cluster(state, founder)


def merge_into_lines(state: State, serial: int) -> bool:
    """Make one cluster of an original and all that it matches; the smallest index survives."""
    rules, seen, worker = cython.address(state.rules), placed(state, serial), caller(state)
    find(state, worker, seen, rules.max_separation + max(-rules.min_overlap, 0.0))
    state.matches.clear()
    for index in worker.nearby:
        if fusible(rules, state.summaries[index].line, seen):
            state.matches.push_back(index)
    if state.matches.empty():
        return False
    for rank in range(1, state.matches.size()):
        absorb_line(state, state.matches[0], state.matches[rank])
    extend_line(state, state.matches[0], serial)
    return True


def absorb_line(state: State, index: int, other: int) -> None:
    fuse_outlines(state, index, other)
    unlist(state, other)
    move_all(state.clusters[index].hits, state.clusters[other].hits)
    move_all(state.clusters[index].misses, state.clusters[other].misses)
    PointList().swap(state.clusters[other].outline)
    state.summaries[other].count = 0


def move_all(target: IntList, source: IntList) -> None:
    """Copy the shorter list, and move all or nothing if memory runs out."""
    total = target.size() + source.size()
    if source.size() > target.size():
        source.reserve(total)
        target.swap(source)
    elif target.capacity() < total:
        target.reserve(2 * total)
    for serial in source:
        target.push_back(serial)
    IntList().swap(source)


def extend_line(state: State, index: int, serial: int) -> None:
    fuse_one(state, index, placed(state, serial))
    state.clusters[index].hits.push_back(serial)
    relist(state, index, Footprint(state.summaries[index].line, 0.0))


def start_cluster(state: State, serial: int) -> int:
    index = add_cluster(state)
    if state.rules.refine:
        start_profile(state, index, serial)
    else:
        extend_line(state, index, serial)
    return index


def add_cluster(state: State) -> int:
    if not state.vacant.empty():
        index = state.vacant.back()
        state.vacant.pop_back()
        return index
    index = as_long(state.clusters.size())
    if state.rules.refine:
        state.details.resize(index + 1)
        state.marks.resize(index + 1)
    else:
        nothing = Segment(0.0, 0.0, 0.0, 0.0)
        state.summaries.push_back(Summary(nothing, state.next_cluster_id, 0, -1.0))
        state.next_cluster_id += 1
    state.clusters.resize(index + 1)  # last, so that no cluster ever lacks the rest
    return index
