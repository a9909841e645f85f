"""The border between Python and the compiled loops: arrays in, arrays out. Not thread-safe."""

import math
from typing import Any, Callable  # noqa: UP035 (Cython 0.29 cannot subscript the other)

import cython
import numpy as np

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import MAX_COORDINATE, Floats, Ints
from caerlsm_ros.core.scan import Scan

if False:  # for mypy
    from caerlsm_ros.core.native.adjust import finish, plan, work
    from caerlsm_ros.core.native.extract import extract
    from caerlsm_ros.core.native.free_space import look_through
    from caerlsm_ros.core.native.merge import add_cluster, merge_frame
    from caerlsm_ros.core.native.output import list_lines
    from caerlsm_ros.core.native.records import (
        Anchor,
        Buffer,
        Job,
        Original,
        Segment,
        State,
        Vector,
        fabs,
    )
    from caerlsm_ros.core.native.refine import refine
    from caerlsm_ros.core.native.restore import (
        add_node,
        fuse_restored,
        keep_ids,
        restore_id,
        wall_of,
    )
    from caerlsm_ros.core.native.sweep import aim, load

Share = Callable[[Callable[[], None]], None]

LIMIT = MAX_COORDINATE
MIN_PARALLEL_ORIGINALS = 2000  # fewer are fused before a second thread wakes
BAD_POSE = f"a pose must be three finite numbers, none beyond {MAX_COORDINATE:g}"


class Adjustment:
    """One run of MP-GMA, which any thread may help with."""

    if False:
        owned: Vector[Job]
        job: Job

    def __cinit__(self) -> None:
        self.owned.resize(1)
        self.job = cython.address(self.owned[0])

    def work(self) -> None:
        with cython.nogil:
            work(self.job)


class Engine:
    """Owns the state of one map."""

    if False:
        owned: Vector[State]
        state: State

    def __cinit__(self) -> None:
        self.owned.resize(1)
        self.state = cython.address(self.owned[0])

    def __init__(self, config: Config, next_wall_id: int = 0) -> None:
        rules = cython.address(self.state.rules)
        rules.max_range = config.max_range
        rules.line_tolerance = config.line_tolerance
        rules.max_point_gap = config.max_point_gap
        rules.min_segment_length = config.min_segment_length
        rules.min_segment_points = config.min_segment_points
        rules.max_heading_deviation = math.radians(config.max_heading_deviation_deg)
        rules.max_separation = config.max_separation
        rules.min_overlap = config.min_overlap
        rules.min_observations = config.min_observations
        rules.min_output_length = config.min_output_length
        rules.refine = config.refine
        self.state.next_wall_id = self.state.next_cluster_id = next_wall_id

    def next_wall_id(self) -> int:
        return self.state.next_wall_id if self.state.rules.refine else self.state.next_cluster_id

    def read_scan(self, scan: Scan, ranges: Floats) -> None:
        sweep, count = cython.address(self.state.sweep), ranges.shape[0]
        aim(sweep, count, scan.angle_min, scan.angle_increment)
        backwards = scan.angle_increment < 0.0
        load(sweep, cython.address(ranges[0]), backwards, count, scan.range_min, scan.range_max)

    def extract(self, scan: Scan) -> Floats:
        """Return rows of x1, y1, x2, y2 and the number of points."""
        sweep = cython.address(self.state.sweep)
        self.read_scan(scan, scan.ranges)
        extract(sweep, cython.address(self.state.rules))
        rows = segments = np.empty((sweep.found.size(), 5))
        for row in range(sweep.found.size()):
            store(cython.address(rows[row, 0]), sweep.found[row].local)
            rows[row, 4] = sweep.found[row].points
        return segments

    def take_extracted(self, rows: Floats) -> None:
        self.state.sweep.found.clear()
        for row in range(rows.shape[0]):
            line, points = fetch(cython.address(rows[row, 0])), cython.cast("int", rows[row, 4])
            self.state.sweep.found.push_back(Original(line, 0, points, 0))

    def add_scan(
        self, node_id: int, scan: Scan, extracted: Any, x: float, y: float, yaw: float
    ) -> None:
        """Merge a scan. `extracted` is what `extract` made of it, or None."""
        state = self.state
        if not is_pose(x, y, yaw):
            raise ValueError(f"node {node_id}: {BAD_POSE}")
        if state.rows.count(node_id):
            raise ValueError(f"node {node_id} has a scan already; give each scan its own id")
        self.read_scan(scan, scan.ranges)
        if extracted is None:
            extract(cython.address(state.sweep), cython.address(state.rules))
        else:
            self.take_extracted(extracted)
        node = state.nodes.size()
        add_node(state, node_id, x, y, yaw)
        merge_frame(state, node)
        if state.rules.refine:
            look_through(state, node)
            refine(state)

    def update_poses(self, ids: Ints, poses: Floats, share: Share) -> None:
        """Adjust the map. `share` may hand its argument to other threads, to help."""
        for row in range(ids.shape[0]):
            if not is_pose(poses[row, 0], poses[row, 1], poses[row, 2]):
                raise ValueError(f"node {ids[row]}: {BAD_POSE}")
        adjustment = Adjustment()
        job = adjustment.job
        plan(
            job,
            self.state,
            cython.address(ids[0]),
            cython.address(poses[0, 0]),
            ids.shape[0],
        )
        try:
            if self.state.next_serial >= MIN_PARALLEL_ORIGINALS:
                share(adjustment.work)
        finally:  # even on Ctrl-C, since a helper may have begun
            with cython.nogil:
                work(job)
                finish(job)

    def segments(self, with_uncertainty: bool = False) -> Floats:
        state = self.state
        if not state.rules.refine:
            list_lines(state, with_uncertainty)
        rows = segments = np.empty((state.table.lines.size(), 4))
        for row in range(state.table.lines.size()):
            store(cython.address(rows[row, 0]), state.table.lines[row])
        return segments

    def walls(self) -> tuple[Floats, Ints, Ints, Floats]:
        """Return segments, ids, observation counts and uncertainties."""
        segments = self.segments(True)
        numbers = columns = np.empty((2, len(segments)), dtype=np.int64)
        scatter = uncertainty = np.empty(len(segments))
        for row in range(self.state.table.labels.size()):
            wall = self.state.table.labels[row]
            numbers[0, row], numbers[1, row], scatter[row] = wall.id, wall.count, wall.uncertainty
        return segments, columns[0], columns[1], uncertainty

    def nodes(self) -> tuple[Ints, Floats]:
        ids = node_ids = np.empty(self.state.nodes.size(), dtype=np.int64)
        rows = poses = np.empty((self.state.nodes.size(), 3))
        for row in range(self.state.nodes.size()):
            node = self.state.nodes[row]
            ids[row] = self.state.node_ids[row]
            rows[row, 0], rows[row, 1], rows[row, 2] = node.frame.x, node.frame.y, node.yaw
        return node_ids, poses

    def originals(self) -> tuple[Floats, Ints]:
        """Return the originals, oldest first: segments, and rows of node, points, cluster, wall."""
        state = self.state
        rows = segments = np.empty((state.next_serial, 4))
        numbers = table = np.full((state.next_serial, 4), -1, dtype=np.int64)
        with cython.nogil:
            for index in range(state.clusters.size()):
                cluster = cython.address(state.clusters[index])
                for member in cluster.members:
                    row = member.serial
                    store(cython.address(rows[row, 0]), member.local)
                    numbers[row, 0], numbers[row, 1] = member.node, member.points
                    numbers[row, 2] = state.summaries[index].id
                    numbers[row, 3] = wall_of(state, index, cython.address(member))
        kept = table[:, 0] >= 0  # misses that hit no wall leave holes
        return segments[kept], table[kept]

    def restore_nodes(self, ids: Ints, poses: Floats) -> None:
        for row in range(ids.shape[0]):
            add_node(self.state, ids[row], poses[row, 0], poses[row, 1], poses[row, 2])

    def restore_originals(self, lines: Floats, numbers: Ints, cluster_ids: Ints) -> None:
        """Take originals with rows of node, points, and position in the ascending `cluster_ids`."""
        state = self.state
        for row in range(cluster_ids.shape[0]):
            index = add_cluster(state)
            state.summaries[index].id = cluster_ids[row]
        for row in range(lines.shape[0]):
            line = fetch(cython.address(lines[row, 0]))
            original = Original(line, numbers[row, 0], numbers[row, 1], row)
            state.clusters[numbers[row, 2]].members.push_back(original)
        state.next_serial = lines.shape[0]
        if cluster_ids.shape[0]:
            state.next_cluster_id = max(
                state.next_cluster_id - cluster_ids.shape[0],
                cluster_ids[cluster_ids.shape[0] - 1] + 1,
            )
        fuse_restored(state)

    def restore_ids(self, lines: Floats, ids: Ints) -> None:
        state = self.state
        for row in range(ids.shape[0]):
            restore_id(state, Anchor(fetch(cython.address(lines[row, 0])), ids[row]))
        keep_ids(state)


def is_pose(x: float, y: float, yaw: float) -> bool:
    return fabs(x) <= LIMIT and fabs(y) <= LIMIT and fabs(yaw) <= LIMIT


def store(row: Buffer, line: Segment) -> None:
    row[0], row[1], row[2], row[3] = line.x1, line.y1, line.x2, line.y2


def fetch(row: Buffer) -> Segment:
    return Segment(row[0], row[1], row[2], row[3])
