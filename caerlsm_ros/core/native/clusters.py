"""One-to-many merging for the default preset, whose clusters have a profile."""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.association import can_absorb, matching_bins
    from caerlsm_ros.core.native.fusion import counted, mean_line, placed
    from caerlsm_ros.core.native.grid import find, relist, unlist
    from caerlsm_ros.core.native.profile import (
        MISS_REACH,
        add_hit,
        add_miss,
        footprint_of,
        restart,
    )
    from caerlsm_ros.core.native.records import (
        BinList,
        Original,
        OriginalList,
        Segment,
        State,
        copy_of,
        frame_of,
        segment_into,
        segment_out_of,
        sort,
    )


def merge_into_profiles(state: State, original: Original) -> bool:
    """Add an original to the cluster that it suits best, and weld on the others that it suits."""
    rules, seen = cython.address(state.rules), placed(state, original)
    find(state, seen, rules.max_separation + max(-rules.min_overlap, 0.0))
    sort(state.nearby.begin(), state.nearby.end())
    state.matches.clear()
    best, best_bins = -1, 0
    for index in state.nearby:
        profile = cython.address(state.details[index].profile)
        bins = matching_bins(profile, rules, segment_into(profile.frame, seen))
        if bins > 0:
            state.matches.push_back(index)
        if bins > best_bins:
            best, best_bins = index, bins
    if best < 0:
        return False
    enter(state, best, original)
    survivor = best
    for index in state.matches:
        if index != best:
            survivor = weld(state, survivor, index, True)
    changed(state, survivor)
    return True


def start_profile(state: State, index: int, original: Original) -> None:
    restart(cython.address(state.details[index].profile), frame_of(placed(state, original)))
    enter(state, index, original)
    changed(state, index)


def reassign_miss(state: State, miss: Original) -> None:
    """Give a miss that has lost its wall to the first cluster that it now concerns."""
    find(state, placed(state, miss), MISS_REACH)
    sort(state.nearby.begin(), state.nearby.end())
    for index in state.nearby:
        if enter(state, index, miss):
            changed(state, index)
            return


def enter(state: State, index: int, original: Original) -> bool:
    """Apply an original to a cluster and keep it, unless it is a miss where no wall is."""
    cluster, profile = (
        cython.address(state.clusters[index]),
        cython.address(state.details[index].profile),
    )
    seen = placed(state, original)
    if original.points > 0:
        add_hit(profile, segment_into(profile.frame, seen), original)
        cluster.total = counted(cluster.total, seen)
        state.summaries[index].count += 1
    elif not add_miss(profile, segment_into(profile.frame, seen), original.node):
        return False
    if cluster.members.size() == cluster.members.capacity():
        cluster.members.reserve(cluster.members.size() * 5 // 4 + 1)
    cluster.members.push_back(copy_of(original))
    return True


def changed(state: State, index: int) -> None:
    """Bring the index up to date with a cluster, and queue it for refinement."""
    detail = cython.address(state.details[index])
    if detail.profile.alive > 0:
        relist(state, index, footprint_of(cython.address(detail.profile)))
    else:
        unlist(state, index)
        BinList().swap(detail.profile.bins)
    if not detail.dirty:
        detail.dirty = True
        state.dirty.push_back(index)


def weld(state: State, index: int, other: int, bridged: bool) -> int:
    """Make one cluster of two if they are one wall. Return the cluster that now holds the first."""
    large, small = index, other
    if state.clusters[other].members.size() > state.clusters[index].members.size():
        large, small = other, index
    keeper, giver = cython.address(state.details[large]), cython.address(state.details[small])
    rules = cython.address(state.rules)
    if not can_absorb(
        cython.address(keeper.profile), rules, cython.address(giver.profile), bridged
    ):
        return index
    members = OriginalList()
    members.swap(state.clusters[small].members)
    sort(members.begin(), members.end(), is_older)
    for member in members:
        enter(state, large, cython.address(member))
    for anchor in giver.anchors:
        keeper.anchors.push_back(anchor)
    giver.anchors.clear()
    giver.profile.alive = 0
    state.summaries[small].count = 0
    changed(state, small)
    changed(state, large)
    return large


def weld_neighbours(state: State, index: int) -> None:
    """Weld a cluster to those that a loop closure has laid on it."""
    if state.details[index].profile.alive == 0:
        return
    footprint = footprint_of(cython.address(state.details[index].profile))
    find(state, footprint.spine, footprint.radius + state.rules.max_separation)
    sort(state.nearby.begin(), state.nearby.end())
    survivor = index
    for other in state.nearby:
        if other != index:
            survivor = weld(state, survivor, other, False)


def rebuild_profile(state: State, index: int) -> None:
    """Fuse a cluster afresh at the current poses, setting aside the originals that no longer fit.

    This touches no other cluster, so many can be rebuilt at once.
    """
    cluster, detail = cython.address(state.clusters[index]), cython.address(state.details[index])
    profile = cython.address(detail.profile)
    members = OriginalList()
    members.swap(cluster.members)
    cluster.members.reserve(members.size())
    sort(members.begin(), members.end(), is_older)

    total, count = Segment(0.0, 0.0, 0.0, 0.0), 0
    for member in members:
        if member.points > 0:
            total = counted(total, placed(state, cython.address(member)))
            count += 1
    before, after = mean_line(cluster.total, max(count, 1)), mean_line(total, max(count, 1))
    for slot in range(detail.anchors.size()):
        detail.anchors[slot].line = segment_out_of(
            after, segment_into(before, detail.anchors[slot].line)
        )

    restart(profile, after)
    cluster.total = Segment(0.0, 0.0, 0.0, 0.0)
    state.summaries[index].count = 0
    for member in members:
        seen = segment_into(after, placed(state, cython.address(member)))
        agreed = (
            matching_bins(profile, cython.address(state.rules), seen) if member.points > 0 else 0
        )
        if agreed < 0 or not enter(state, index, cython.address(member)):
            detail.outliers.push_back(member)


def is_older(first: Original, second: Original) -> bool:
    return first.serial < second.serial
