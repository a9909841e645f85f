"""OTM-ILSM, the paper's Algorithm 1: one-to-many merging of a frame's segments into the map."""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.clusters import merge_into_profiles, start_profile
    from caerlsm_ros.core.native.fusion import fuse_one, fuse_outlines, fusible, placed
    from caerlsm_ros.core.native.grid import find, relist, unlist
    from caerlsm_ros.core.native.records import (
        Footprint,
        Original,
        OriginalList,
        PointList,
        Segment,
        State,
        Summary,
        as_long,
        copy_of,
        sort,
    )


def merge_frame(state: State, node: int) -> None:
    """Merge the segments just extracted. Those that match nothing enter after the whole frame."""
    unmatched = OriginalList()
    for original in state.sweep.found:
        original.node, original.serial = node, state.next_serial
        state.next_serial += 1
        if state.rules.refine:
            matched = merge_into_profiles(state, cython.address(original))
        else:
            matched = merge_into_lines(state, cython.address(original))
        if not matched:
            unmatched.push_back(original)
    for original in unmatched:
        start_cluster(state, cython.address(original))


def merge_into_lines(state: State, original: Original) -> bool:
    """Make one cluster of an original and all that it matches; the smallest index survives."""
    rules, seen = cython.address(state.rules), placed(state, original)
    find(state, seen, rules.max_separation + max(-rules.min_overlap, 0.0))
    state.matches.clear()
    for index in state.nearby:
        if fusible(rules, state.summaries[index].line, seen):
            state.matches.push_back(index)
    if state.matches.empty():
        return False
    sort(state.matches.begin(), state.matches.end())
    for rank in range(1, state.matches.size()):
        absorb_line(state, state.matches[0], state.matches[rank])
    extend_line(state, state.matches[0], original)
    return True


def absorb_line(state: State, index: int, other: int) -> None:
    fuse_outlines(state, index, other)
    unlist(state, other)
    survivor, absorbed = (
        cython.address(state.clusters[index]),
        cython.address(state.clusters[other]),
    )
    if absorbed.members.size() > survivor.members.size():  # copy the shorter list
        survivor.members.swap(absorbed.members)
    for member in absorbed.members:
        survivor.members.push_back(member)
    OriginalList().swap(absorbed.members)
    PointList().swap(absorbed.outline)
    state.summaries[other].count = 0


def extend_line(state: State, index: int, original: Original) -> None:
    fuse_one(state, index, placed(state, original))
    state.clusters[index].members.push_back(copy_of(original))
    relist(state, index, Footprint(state.summaries[index].line, 0.0))


def start_cluster(state: State, original: Original) -> None:
    if state.rules.refine:
        start_profile(state, add_cluster(state), original)
    else:
        extend_line(state, add_cluster(state), original)


def add_cluster(state: State) -> int:
    if not state.vacant.empty():
        index = state.vacant.back()
        state.vacant.pop_back()
        state.clusters[index].total = Segment(0.0, 0.0, 0.0, 0.0)
        return index
    index = as_long(state.clusters.size())
    state.clusters.resize(index + 1)
    state.summaries.push_back(Summary(Segment(0.0, 0.0, 0.0, 0.0), state.next_cluster_id, 0, -1.0))
    state.next_cluster_id += 1
    state.grid.visited.push_back(0)
    if state.rules.refine:
        state.details.resize(index + 1)
    return index
