"""Derives a profile from its cluster's originals. It touches no other cluster.

The axis is the founder's line, and hits and misses go in by their age. So a resumed map has the
profiles that it had, and the bins move with their wall in a closure.
"""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.association import matching_bins
    from caerlsm_ros.core.native.misses import add_miss
    from caerlsm_ros.core.native.profile import add_hit, admits, restart
    from caerlsm_ros.core.native.records import (
        Cluster,
        Frame,
        IntList,
        Original,
        Point,
        State,
        Worker,
        as_long,
        fabs,
        frame_of,
        is_sorted,
        paired,
        placed,
        relative,
        segment_into,
        segment_out_of,
        sort,
        unique,
    )

MAX_STRAIN = 0.2  # of max_separation; less movement within a cluster cannot make an outlier


def rebuild(state: State, worker: Worker, index: int) -> None:
    """Fuse a cluster at the current poses. Hits that no longer fit go to `worker.others`."""
    cluster, detail = cython.address(state.clusters[index]), cython.address(state.details[index])
    before, after = detail.profile.frame, frame_of(placed(state, cluster.founder))
    for slot in range(detail.anchors.size()):
        line = segment_into(before, detail.anchors[slot].line)
        detail.anchors[slot].line = segment_out_of(after, line)
    detail.strain += strain_of(state, cluster, before, after)
    if detail.strain <= MAX_STRAIN * state.rules.max_separation:
        replay(state, index, cython.NULL)
        return
    detail.strain = 0.0
    replay(state, index, worker)
    # For the check, the founder went in first, whatever its age.
    state.marks[index].disordered = (
        cluster.hits[0] != cluster.founder and not cluster.misses.empty()
    )


def strain_of(state: State, cluster: Cluster, before: Frame, after: Frame) -> float:
    """Return the most that this closure has moved the end of a hit against the axis."""
    most = 0.0
    for serial in cluster.hits:
        original = cython.address(state.originals[serial])
        node = cython.address(state.nodes[original.node])
        was = state.previous[original.node].frame if node.moved == state.round else node.frame
        old = segment_out_of(relative(before, was), original.local)
        new = segment_out_of(relative(after, node.frame), original.local)
        most = max(most, max(fabs(new.x1 - old.x1), fabs(new.y1 - old.y1)))
        most = max(most, max(fabs(new.x2 - old.x2), fabs(new.y2 - old.y2)))
    return most


def replay(state: State, index: int, checker: Worker) -> None:
    """Make the profile afresh. With a checker, a hit has to fit those before it, or it leaves."""
    cluster = cython.address(state.clusters[index])
    profile = cython.address(state.details[index].profile)
    put_in_order(cluster.hits)
    put_in_order(cluster.misses)
    restart(profile, frame_of(placed(state, cluster.founder)))
    if checker:
        apply_hit(state, index, cluster.founder)
    applied, kept = 0, 0
    for slot in range(cluster.hits.size()):
        serial = cluster.hits[slot]
        applied = apply_misses(state, index, applied, state.originals[serial].node)
        if not checker:
            apply_hit(state, index, serial)
        elif serial != cluster.founder:
            seen = segment_into(profile.frame, placed(state, serial))
            if matching_bins(profile, cython.address(state.rules), seen) < 0:
                checker.others.push_back(paired(serial, index))
                continue
            add_hit(profile, seen, cython.address(state.originals[serial]))
        cluster.hits[kept] = serial
        kept += 1
    cluster.hits.resize(kept)
    apply_misses(state, index, applied, state.nodes.size())
    state.marks[index].disordered = False


def put_in_order(serials: IntList) -> None:
    if not is_sorted(serials.begin(), serials.end()):
        sort(serials.begin(), serials.end())
    serials.erase(unique(serials.begin(), serials.end()), serials.end())


def apply_hit(state: State, index: int, serial: int) -> None:
    profile = cython.address(state.details[index].profile)
    seen = segment_into(profile.frame, placed(state, serial))
    if admits(profile, seen) or serial == state.clusters[index].founder:
        add_hit(profile, seen, cython.address(state.originals[serial]))


def apply_misses(state: State, index: int, first: int, node: int) -> int:
    """Apply a cluster's misses from `first` on that are older than a node; return the next."""
    cluster = cython.address(state.clusters[index])
    while first < as_long(cluster.misses.size()):
        miss = cython.address(state.originals[cluster.misses[first]])
        if miss.node >= node:
            break
        apply_miss(state, index, miss)
        first += 1
    return first


def apply_miss(state: State, index: int, miss: Original) -> bool:
    profile = cython.address(state.details[index].profile)
    laser = relative(profile.frame, state.nodes[miss.node].frame)
    free = segment_out_of(laser, miss.local)
    return add_miss(profile, free, Point(laser.x, laser.y), miss.node)
