"""One-to-many merging for the default preset, whose clusters have a profile."""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.association import can_absorb, is_well_known, matching_bins
    from caerlsm_ros.core.native.grid import find, relist, unlist
    from caerlsm_ros.core.native.profile import footprint_of, restart
    from caerlsm_ros.core.native.records import (
        BinList,
        IntList,
        Original,
        State,
        caller,
        frame_of,
        length,
        placed,
        segment_into,
        segment_out_of,
    )
    from caerlsm_ros.core.native.replay import apply_hit, apply_miss


def merge_into_profiles(state: State, serial: int) -> int:
    """Add a hit to the cluster that it suits best, and weld on the others that it suits.

    Return the cluster that holds it, or -1.
    """
    rules, seen, worker = cython.address(state.rules), placed(state, serial), caller(state)
    find(state, worker, seen, rules.max_separation + max(-rules.min_overlap, 0.0))
    state.matches.clear()
    best, best_bins = -1, 0
    for index in worker.nearby:
        profile = cython.address(state.details[index].profile)
        bins = matching_bins(profile, rules, segment_into(profile.frame, seen))
        if bins > 0:
            state.matches.push_back(index)
        if bins > best_bins:
            best, best_bins = index, bins
    if best < 0:
        return -1
    enter_hit(state, best, serial)
    survivor = best
    for index in state.matches:
        if index != best:
            survivor = weld(state, survivor, index, True)
    changed(state, survivor)
    return survivor


def is_needless(state: State, original: Original) -> bool:
    """Tell whether a segment is short or sparse, and only repeats what is well known."""
    rules, worker = cython.address(state.rules), caller(state)
    is_long = length(original.local) >= rules.min_segment_length
    if is_long and original.points >= rules.min_segment_points:
        return False
    seen = segment_out_of(state.nodes[original.node].frame, original.local)
    find(state, worker, seen, rules.max_separation)
    for index in worker.nearby:
        profile = cython.address(state.details[index].profile)
        if is_well_known(profile, rules, segment_into(profile.frame, seen)):
            return True
    return False


def start_profile(state: State, index: int, serial: int) -> None:
    state.clusters[index].founder, state.details[index].strain = serial, 0.0
    restart(cython.address(state.details[index].profile), frame_of(placed(state, serial)))
    enter_hit(state, index, serial)
    changed(state, index)


def enter_hit(state: State, index: int, serial: int) -> None:
    cluster = cython.address(state.clusters[index])
    cluster.hits.push_back(serial)
    apply_hit(state, index, serial)
    if not cluster.misses.empty() and cluster.misses.back() > serial:
        state.marks[index].disordered = True


def enter_miss(state: State, index: int, miss: Original) -> None:
    """Apply a miss of the newest scan, and keep it if it met the wall."""
    if length(miss.local) > 1e-3 and apply_miss(state, index, cython.address(miss)):
        state.clusters[index].misses.push_back(state.originals.size())
        state.originals.push_back(miss)
        changed(state, index)


def changed(state: State, index: int) -> None:
    """Bring the grid up to date with a cluster, and queue it for refinement."""
    update_listing(state, index)
    state.marks[index].shaped = False
    if not state.marks[index].dirty:
        state.marks[index].dirty = True
        state.dirty.push_back(index)


def update_listing(state: State, index: int) -> None:
    profile = cython.address(state.details[index].profile)
    if profile.alive:
        relist(state, index, footprint_of(profile))
    else:
        unlist(state, index)
        BinList().swap(profile.bins)


def can_weld(state: State, index: int, other: int, bridged: bool) -> bool:
    large = larger(state, index, other)
    keeper = cython.address(state.details[large].profile)
    giver = cython.address(state.details[index + other - large].profile)
    return can_absorb(keeper, cython.address(state.rules), giver, bridged)


def larger(state: State, index: int, other: int) -> int:
    return other if state.clusters[other].hits.size() > state.clusters[index].hits.size() else index


def weld(state: State, index: int, other: int, bridged: bool) -> int:
    """Make one cluster of two if they are one wall. Return the one that now holds the first."""
    if not can_weld(state, index, other, bridged):
        return index
    large = larger(state, index, other)
    small = index + other - large
    source = cython.address(state.clusters[small])
    keeper, giver = cython.address(state.details[large]), cython.address(state.details[small])
    for serial in source.hits:
        enter_hit(state, large, serial)
    for serial in source.misses:
        state.clusters[large].misses.push_back(serial)
        apply_miss(state, large, cython.address(state.originals[serial]))
        state.marks[large].disordered = True
    for anchor in giver.anchors:
        keeper.anchors.push_back(anchor)
    keeper.strain = max(keeper.strain, giver.strain)
    IntList().swap(source.hits)
    IntList().swap(source.misses)
    giver.anchors.clear()
    source.successor, giver.profile.alive, state.marks[small].disordered = large, False, False
    changed(state, small)
    changed(state, large)
    return large
