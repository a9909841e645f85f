"""MP-GMA, the paper's Algorithm 2: fuse every cluster again at the optimised poses.

A job is a numbered list of tasks that any number of threads take in turn: the first stores the
poses, the next ones take their sines and cosines, and the rest fuse clusters. No task depends on
who runs it, so neither does the result.
"""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.clusters import (
        changed,
        is_older,
        merge_into_profiles,
        reassign_miss,
        rebuild_profile,
        weld_neighbours,
    )
    from caerlsm_ros.core.native.fusion import fuse_all
    from caerlsm_ros.core.native.grid import relist, still_listed
    from caerlsm_ros.core.native.merge import start_cluster
    from caerlsm_ros.core.native.records import (
        Buffer,
        Footprint,
        IntList,
        Job,
        OriginalList,
        State,
        as_long,
        cos,
        fetch_and_add,
        sched_yield,
        sin,
        sort,
    )
    from caerlsm_ros.core.native.refine import refine

NODES_A_TASK = 512
CLUSTERS_A_TASK = 128


def plan(job: Job, state: State, ids: Buffer, poses: Buffer, count: int) -> None:
    state.round += 1
    job.state, job.ids, job.poses, job.count = state, ids, poses, count
    job.pose_tasks = 1 + (state.nodes.size() + NODES_A_TASK - 1) // NODES_A_TASK
    job.stale.resize((state.clusters.size() + CLUSTERS_A_TASK - 1) // CLUSTERS_A_TASK)
    job.tasks = job.pose_tasks + job.stale.size()


def work(job: Job) -> None:
    """Run tasks until none is left. A thread that comes too late touches nothing but `job`."""
    while True:
        task = fetch_and_add(cython.address(job.taken), 1)
        if task >= job.tasks:
            return
        if task == 0:
            take_poses(job)
        elif task < job.pose_tasks:
            wait_for(job, 1)
            turn_nodes(job, (task - 1) * NODES_A_TASK)
        else:
            wait_for(job, job.pose_tasks)
            fuse_clusters(job, task - job.pose_tasks)
        fetch_and_add(cython.address(job.done), 1)


def wait_for(job: Job, tasks: int) -> None:
    # A task is over in microseconds, sooner than a sleeping thread would wake.
    while fetch_and_add(cython.address(job.done), 0) < tasks:
        sched_yield()


def take_poses(job: Job) -> None:
    """Store the poses. If their ids are in the order of the rows, `turn_nodes` does that."""
    state, in_order = job.state, 0
    limit = min(job.count, as_long(state.node_ids.size()))
    while in_order < limit and job.ids[in_order] == state.node_ids[in_order]:
        in_order += 1
    if in_order == job.count:
        job.in_order = in_order
        return
    for index in range(job.count):
        if state.rows.count(job.ids[index]):
            take_pose(job, index, state.rows[job.ids[index]])


def take_pose(job: Job, index: int, row: int) -> None:
    node = cython.address(job.state.nodes[row])
    x, y, yaw = job.poses[3 * index], job.poses[3 * index + 1], job.poses[3 * index + 2]
    if x != node.frame.x or y != node.frame.y or yaw != node.yaw:
        node.frame.x, node.frame.y, node.yaw, node.moved = x, y, yaw, job.state.round


def turn_nodes(job: Job, first: int) -> None:
    for row in range(first, min(first + NODES_A_TASK, as_long(job.state.nodes.size()))):
        if row < job.in_order:
            take_pose(job, row, row)
        node = cython.address(job.state.nodes[row])
        if node.moved == job.state.round:
            yaw = node.yaw
            node.frame.cos, node.frame.sin = cos(yaw), sin(yaw)


def fuse_clusters(job: Job, task: int) -> None:
    state, first = job.state, task * CLUSTERS_A_TASK
    for index in range(first, min(first + CLUSTERS_A_TASK, as_long(state.clusters.size()))):
        if not has_moved(state, index):
            continue
        if state.rules.refine:
            rebuild_profile(state, index)
        else:
            fuse_all(state, index)
            footprint = Footprint(state.summaries[index].line, 0.0)
            if still_listed(cython.address(state.clusters[index]), footprint):
                continue
        job.stale[task].push_back(index)


def has_moved(state: State, index: int) -> bool:
    cluster = cython.address(state.clusters[index])  # a loop over an indexed item copies it
    for member in cluster.members:
        if state.nodes[member.node].moved == state.round:
            return True
    return False


def finish(job: Job) -> None:
    """Wait for the last task, then do what concerns more than one cluster."""
    wait_for(job, job.tasks)
    state, stale = job.state, IntList()
    for task in range(job.stale.size()):
        for index in job.stale[task]:
            stale.push_back(index)
    if state.rules.refine:
        settle_clusters(state, stale)
    else:
        for index in stale:
            relist(state, index, Footprint(state.summaries[index].line, 0.0))


def settle_clusters(state: State, rebuilt: IntList) -> None:
    """Weld the walls that have come together, and find a place for what was wrongly merged."""
    outliers = OriginalList()
    for index in rebuilt:
        changed(state, index)
        for outlier in state.details[index].outliers:
            outliers.push_back(outlier)
        OriginalList().swap(state.details[index].outliers)
    for index in rebuilt:
        weld_neighbours(state, index)
    sort(outliers.begin(), outliers.end(), is_older)
    for outlier in outliers:
        if outlier.points == 0:
            reassign_miss(state, cython.address(outlier))
        elif not merge_into_profiles(state, cython.address(outlier)):
            start_cluster(state, cython.address(outlier))
    refine(state)
