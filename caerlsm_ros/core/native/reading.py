"""Copies what an engine holds into arrays."""

import cython
import numpy as np

from caerlsm_ros.core.geometry import Floats, Ints

if False:  # for mypy
    from caerlsm_ros.core.native.engine import Engine
    from caerlsm_ros.core.native.grid import find
    from caerlsm_ros.core.native.output import list_lines
    from caerlsm_ros.core.native.records import Segment, State, as_long, caller, placed, store
    from caerlsm_ros.core.native.restore import number_of, wall_of


def read_next_wall_id(engine: Engine) -> int:
    return engine.state.next_wall_id if engine.state.rules.refine else engine.state.next_cluster_id


def read_segments(engine: Engine, with_uncertainty: bool = False) -> Floats:
    state = engine.state
    if not state.rules.refine:
        state.table.lines.reserve_or_raise(state.summaries.capacity())
        state.table.labels.reserve_or_raise(state.summaries.capacity())
        list_lines(state, with_uncertainty)
    rows = segments = np.empty((state.table.lines.size(), 4))
    for row in range(state.table.lines.size()):
        store(cython.address(rows[row, 0]), state.table.lines[row])
    return segments


def read_walls(engine: Engine) -> tuple[Floats, Ints, Ints, Floats]:
    """Return segments, ids, observation counts and uncertainties."""
    segments = read_segments(engine, True)
    numbers = columns = np.empty((2, len(segments)), dtype=np.int64)
    scatter = uncertainty = np.empty(len(segments))
    for row in range(engine.state.table.labels.size()):
        wall = engine.state.table.labels[row]
        numbers[0, row], numbers[1, row], scatter[row] = wall.id, wall.count, wall.uncertainty
    return segments, columns[0], columns[1], uncertainty


def read_lines_near(engine: Engine, x: float, y: float, radius: float) -> Floats:
    """Return at least the walls within a circle, with those that are not shown yet."""
    state, circle = engine.state, [x, y, radius]
    state.request.poses = cython.address(circle[0])
    engine.run(find_in_circle, False)
    worker, most, used = caller(state), 0, 0
    for index in worker.nearby:
        most += state.details[index].walls.size() + 1 if state.rules.refine else 1
    rows = segments = np.empty((most, 4))
    for index in worker.nearby:
        if state.rules.refine and not state.details[index].walls.empty():
            for slot in range(state.details[index].walls.size()):
                store(cython.address(rows[used, 0]), state.details[index].walls[slot].joined)
                used += 1
        elif not state.rules.refine:
            store(cython.address(rows[used, 0]), state.summaries[index].line)
            used += 1
        elif state.clusters[index].misses.empty():
            store(cython.address(rows[used, 0]), placed(state, state.clusters[index].founder))
            used += 1
    return segments[:used]


def find_in_circle(state: State) -> None:
    circle = state.request.poses
    find(state, caller(state), Segment(circle[0], circle[1], circle[0], circle[1]), circle[2])


def read_nodes(engine: Engine) -> tuple[Ints, Floats]:
    state = engine.state
    ids = node_ids = np.empty(state.nodes.size(), dtype=np.int64)
    rows = poses = np.empty((state.nodes.size(), 3))
    for row in range(state.nodes.size()):
        node = state.nodes[row]
        ids[row] = state.node_ids[row]
        rows[row, 0], rows[row, 1], rows[row, 2] = node.frame.x, node.frame.y, node.yaw
    return node_ids, poses


def read_originals(engine: Engine) -> tuple[Floats, Ints]:
    """Return the segments, and the columns node, points, cluster and wall; -1 stands for none.

    They come oldest first, and then once more each miss for each further cluster that has it.
    """
    state = engine.state
    used = most = as_long(state.originals.size())
    for index in range(state.clusters.size()):
        most += state.clusters[index].misses.size()
    rows = segments = np.empty((most, 4))
    numbers = table = np.full((4, most), -1, dtype=np.int64)
    with cython.nogil:
        for serial in range(used):
            original = cython.address(state.originals[serial])
            store(cython.address(rows[serial, 0]), original.local)
            numbers[0, serial], numbers[1, serial] = original.node, original.points
        for index in range(state.clusters.size()):
            cluster, number = cython.address(state.clusters[index]), number_of(state, index)
            for serial in cluster.hits:
                numbers[2, serial], numbers[3, serial] = number, wall_of(state, index, serial)
            for serial in cluster.misses:
                row = serial
                if numbers[2, serial] >= 0:
                    row, used = used, used + 1
                    store(cython.address(rows[row, 0]), state.originals[serial].local)
                    numbers[0, row], numbers[1, row] = numbers[0, serial], 0
                numbers[2, row] = number
    return segments[:used], table[:, :used]
