"""MP-GMA, the paper's Algorithm 2: fuse every cluster again at the optimised poses."""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.fusion import fuse_all
    from caerlsm_ros.core.native.grid import relist, still_listed
    from caerlsm_ros.core.native.records import (
        Footprint,
        IntList,
        State,
        Step,
        Worker,
        as_long,
        cos,
        sin,
    )
    from caerlsm_ros.core.native.refine import reshape
    from caerlsm_ros.core.native.replay import rebuild
    from caerlsm_ros.core.native.settle import settle
    from caerlsm_ros.core.native.stages import for_range


def adjust(state: State) -> None:
    """Move the request's `nodes`, named by `ids`, to its `poses`."""
    state.previous.resize(state.nodes.size())
    take_poses(state)
    for_range(state, turn_node, state.nodes.size())
    if state.changed:
        fuse_all_again(state, fuse_if_moved, True)


def take_poses(state: State) -> None:
    """Store the poses. If their ids are in the order of the rows, `turn_node` does that."""
    request, same = cython.address(state.request), 0
    limit = min(request.nodes, as_long(state.node_ids.size()))
    while same < limit and request.ids[same] == state.node_ids[same]:
        same += 1
    request.in_order = same == request.nodes
    if request.in_order:
        return
    row = -1
    for index in range(request.nodes):
        if (
            row + 1 < as_long(state.node_ids.size())
            and state.node_ids[row + 1] == request.ids[index]
        ):
            row += 1
        elif state.rows.count(request.ids[index]):
            row = state.rows[request.ids[index]]
        else:
            continue
        take_pose(state, index, row)


def take_pose(state: State, index: int, row: int) -> None:
    node, pose = cython.address(state.nodes[row]), state.request.poses + 3 * index
    if pose[0] == node.frame.x and pose[1] == node.frame.y and pose[2] == node.yaw:
        return
    if node.moved != state.round:
        state.previous[row] = state.nodes[row]
    node.frame.x, node.frame.y, node.yaw, node.moved = pose[0], pose[1], pose[2], state.round
    if not state.changed:  # threads that all wrote it would fight for its cache line
        state.changed = True


def turn_node(state: State, worker: Worker, row: int) -> None:
    if state.request.in_order and row < state.request.nodes:
        take_pose(state, row, row)
    node = cython.address(state.nodes[row])
    if node.moved == state.round:
        yaw = node.yaw
        node.frame.cos, node.frame.sin = cos(yaw), sin(yaw)


def fuse_all_again(state: State, step: Step, welding: bool) -> None:
    """Run `step`, which calls `fuse`, for each cluster; then do what concerns more than one."""
    for_range(state, step, state.clusters.size())
    if state.rules.refine:
        settle(state, welding)
    else:
        for index in state.notes:
            relist(state, index, Footprint(state.summaries[index].line, 0.0))


def fuse_if_moved(state: State, worker: Worker, index: int) -> None:
    cluster = cython.address(state.clusters[index])
    if any_moved(state, cluster.hits) or any_moved(state, cluster.misses):
        fuse(state, worker, index)


def any_moved(state: State, serials: IntList) -> bool:
    for serial in serials:
        if state.nodes[state.originals[serial].node].moved == state.round:
            return True
    return False


def fuse(state: State, worker: Worker, index: int) -> None:
    """Fuse a cluster afresh, and note it if the grid lists it wrongly."""
    cluster = cython.address(state.clusters[index])
    if cluster.hits.empty():
        return
    if state.rules.refine:
        rebuild(state, worker, index)
        state.marks[index].dirty, state.marks[index].shaped = True, False
        reshape(state, worker, index)  # while its bins are in the cache
    else:
        fuse_all(state, index)
        if not still_listed(cluster, Footprint(state.summaries[index].line, 0.0)):
            worker.notes.push_back(index)
