"""From originals back to a map: after a snapshot, or after a call that ran out of memory."""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.adjust import fuse, fuse_all_again
    from caerlsm_ros.core.native.fusion import fuse_all
    from caerlsm_ros.core.native.grid import find
    from caerlsm_ros.core.native.merge import add_cluster
    from caerlsm_ros.core.native.output import write_rows
    from caerlsm_ros.core.native.records import (
        BinList,
        IntList,
        Original,
        PointList,
        Segment,
        State,
        Worker,
        as_long,
        caller,
        fabs,
        fetch,
        frame_of,
        into,
        length,
        placed,
    )
    from caerlsm_ros.core.native.scans import add_nodes
    from caerlsm_ros.core.native.wall_ids import most_overlapped, overlap, set_anchors

UNCHECKED = 1e30


def restore(state: State) -> None:
    """Fill an empty state with the request's nodes, and with its `lines` as originals.

    `numbers` has a row for each: node, points, cluster number, and that number's rank.
    `recheck` says that the clusters were made under other rules.
    """
    request = cython.address(state.request)
    add_nodes(state)
    next_id = state.next_cluster_id
    for serial in range(request.line_count):
        row = request.numbers + 4 * serial
        state.originals.push_back(Original(fetch(request.lines + 4 * serial), row[0], row[1]))
        while as_long(state.clusters.size()) <= row[3]:
            add_cluster(state)
        cluster = cython.address(state.clusters[row[3]])
        if row[1] > 0:
            cluster.hits.push_back(serial)
        else:
            cluster.misses.push_back(serial)
        if not state.rules.refine:
            state.summaries[row[3]].id, next_id = row[2], max(next_id, row[2] + 1)
    state.next_cluster_id = next_id
    fuse_all_again(state, fuse_restored, request.recheck)


def fuse_restored(state: State, worker: Worker, index: int) -> None:
    cluster = cython.address(state.clusters[index])
    if state.rules.refine and not cluster.hits.empty():
        number = state.request.numbers[4 * cluster.hits[0] + 2]
        cluster.founder = longest(state, cluster.hits)
        for serial in cluster.hits:
            if serial == number:  # as `number_of` has it; in an older map, only by chance
                cluster.founder = serial
        state.details[index].profile.frame = frame_of(placed(state, cluster.founder))
        if state.request.recheck or cluster.founder != number:
            state.details[index].strain = UNCHECKED
    fuse(state, worker, index)


def longest(state: State, serials: IntList) -> int:
    best, most = -1, 0.0
    for serial in serials:
        if length(state.originals[serial].local) > most:
            best, most = serial, length(state.originals[serial].local)
    return best


def number_of(state: State, index: int) -> int:
    """Return a cluster's number in a snapshot. With a profile, that is its founder's row."""
    if not state.rules.refine:
        return state.summaries[index].id
    return -1 if state.clusters[index].hits.empty() else state.clusters[index].founder


def wall_of(state: State, index: int, serial: int) -> int:
    """Return the id of the wall, shown or not, that a cluster's hit supports most, or -1."""
    if not state.rules.refine:
        return state.summaries[index].id
    slot = most_overlapped(state.details[index].walls, placed(state, serial))
    return state.details[index].walls[slot].id if slot >= 0 else -1


def restore_ids(state: State) -> None:
    """Give the walls the request's `ids`, which the saved walls at its `lines` had."""
    for row in range(state.request.line_count):
        restore_id(state, fetch(state.request.lines + 4 * row), state.request.ids[row])
    for index in range(as_long(state.details.size())):
        if not state.details[index].walls.empty():
            set_anchors(cython.address(state.details[index]))
        write_rows(state, caller(state), index)


def restore_id(state: State, saved: Segment, wall_id: int) -> None:
    worker, frame = caller(state), frame_of(saved)
    find(state, worker, saved, 0.0)
    heir, heir_slot, best = -1, -1, 0.0
    for index in worker.nearby:
        for slot in range(as_long(state.details[index].walls.size())):
            wall = cython.address(state.details[index].walls[slot])
            line = wall.shown
            middle = into(frame, (line.x1 + line.x2) / 2.0, (line.y1 + line.y2) / 2.0)
            shared = overlap(line, saved) / (0.01 + fabs(middle.y)) / (1 if wall.is_shown else 2)
            if shared > best:
                heir, heir_slot, best = index, slot, shared
    if heir >= 0:
        state.details[heir].walls[heir_slot].id = wall_id


def roll_back(state: State, nodes: int, originals: int) -> None:
    """Undo a failed call, as far as reading needs, with no allocation. Free what it does not."""
    state.sweep.rays.clear()
    state.cells.clear()
    while as_long(state.node_ids.size()) > nodes:
        state.rows.erase(state.node_ids.back())
        state.node_ids.pop_back()
    state.nodes.resize(nodes)
    state.originals.resize(originals)
    for row in range(nodes):
        if state.nodes[row].moved == state.round:
            state.nodes[row] = state.previous[row]
    for index in range(as_long(state.clusters.size())):
        keep_below(state.clusters[index].hits, originals)
        keep_below(state.clusters[index].misses, originals)
        if state.rules.refine:
            BinList().swap(state.details[index].profile.bins)
        else:
            PointList().swap(state.clusters[index].outline)
            fuse_all(state, index)


def keep_below(serials: IntList, limit: int) -> None:
    kept = 0
    for serial in serials:
        serials[kept] = serial
        kept += 1 if serial < limit else 0
    serials.resize(kept)
