"""The spatial index: a hash grid that lists each cluster in the cells its footprint touches."""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.records import (
        Cluster,
        Footprint,
        IntList,
        Segment,
        State,
        Worker,
        boxes_meet,
        caller,
        cell_key,
        length,
        listed_in,
        norm,
        remove_value,
        round_down,
        sort,
    )

CELL = 2.0  # m
SLACK = 0.2  # m that a cluster may move or grow before it has to be listed again
MAX_LISTED_LENGTH = 2000.0  # m; only wild poses make a longer cluster
SPRAWLING = 2**62  # the key of the one cell that lists those, and that every search visits


def find(state: State, worker: Worker, spine: Segment, radius: float) -> None:
    """Fill `worker.nearby`, ascending, with the clusters within `radius` of `spine`, and a few."""
    worker.nearby.clear()
    worker.visited.resize(state.clusters.size())
    worker.visit += 1
    cover(worker.keys, spine, radius)
    worker.keys.push_back(SPRAWLING)
    for key in worker.keys:
        cell = listed_in(state, key)
        if not cell:
            continue
        for slot in range(cell[0].size()):
            index = cell[0][slot]
            if worker.visited[index] != worker.visit:
                worker.visited[index] = worker.visit
                listed = cython.address(state.clusters[index].listed)
                if boxes_meet(listed.spine, spine, listed.radius + radius):
                    worker.nearby.push_back(index)
    sort(worker.nearby.begin(), worker.nearby.end())


def relist(state: State, index: int, footprint: Footprint) -> None:
    """See to it that a cluster is listed wherever `footprint` reaches."""
    cluster = cython.address(state.clusters[index])
    if still_listed(cluster, footprint):
        return
    unlist(state, index)
    cluster.listed = Footprint(footprint.spine, footprint.radius + SLACK)
    cluster.is_listed = True
    cover(caller(state).keys, cluster.listed.spine, cluster.listed.radius)
    for key in caller(state).keys:
        state.cells[key].push_back(index)


def unlist(state: State, index: int) -> None:
    cluster = cython.address(state.clusters[index])
    if not cluster.is_listed:
        return
    cluster.is_listed = False
    cover(caller(state).keys, cluster.listed.spine, cluster.listed.radius)
    for key in caller(state).keys:
        remove_value(state.cells[key], index)
        if state.cells[key].empty():
            state.cells.erase(key)


def still_listed(cluster: Cluster, footprint: Footprint) -> bool:
    room = cluster.listed.radius - footprint.radius
    return (
        cluster.is_listed
        and distance_to(cluster.listed.spine, footprint.spine.x1, footprint.spine.y1) <= room
        and distance_to(cluster.listed.spine, footprint.spine.x2, footprint.spine.y2) <= room
    )


def distance_to(line: Segment, x: float, y: float) -> float:
    dx, dy = line.x2 - line.x1, line.y2 - line.y1
    share = ((x - line.x1) * dx + (y - line.y1) * dy) / max(dx * dx + dy * dy, 1e-30)
    share = min(max(share, 0.0), 1.0)
    return norm(line.x1 + share * dx - x, line.y1 + share * dy - y)


def cover(keys: IntList, spine: Segment, radius: float) -> None:
    """Fill `keys` with the cells within `radius` of `spine`, a row at a time."""
    keys.clear()
    if length(spine) > MAX_LISTED_LENGTH:
        keys.push_back(SPRAWLING)
        return
    if spine.y1 > spine.y2:
        spine = Segment(spine.x2, spine.y2, spine.x1, spine.y1)
    rise, run = spine.y2 - spine.y1, spine.x2 - spine.x1
    first_row = round_down((spine.y1 - radius) / CELL)
    last_row = round_down((spine.y2 + radius) / CELL)
    for row in range(first_row, last_row + 1):
        enters, leaves = spine.x1, spine.x2
        if row * CELL - radius > spine.y1 and rise > 0.0:
            enters = spine.x1 + run * (row * CELL - radius - spine.y1) / rise
        if (row + 1) * CELL + radius < spine.y2 and rise > 0.0:
            leaves = spine.x1 + run * ((row + 1) * CELL + radius - spine.y1) / rise
        first_column = round_down((min(enters, leaves) - radius) / CELL)
        last_column = round_down((max(enters, leaves) + radius) / CELL)
        for column in range(first_column, last_column + 1):
            keys.push_back(cell_key(row, column))
