"""The border between Python and the compiled loops: arrays in, arrays out. Not thread-safe."""

import math
from typing import Any

import cython
import numpy as np

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import MAX_COORDINATE, Floats, Ints
from caerlsm_ros.core.scan import Scan

if False:  # for mypy
    from caerlsm_ros.core.native.adjust import adjust
    from caerlsm_ros.core.native.records import Buffer, State, Vector, Work, as_long, fabs, store
    from caerlsm_ros.core.native.restore import restore, restore_ids, roll_back
    from caerlsm_ros.core.native.scans import extract_scan, merge_scan
    from caerlsm_ros.core.native.team import attempt

LIMIT = MAX_COORDINATE
MIN_PARALLEL_ORIGINALS = 2000  # fewer are fused before a second thread wakes
MIN_SEPARATION = 0.02  # m; with less, noise alone would make a profile of every sighting
BAD_POSE = f"a pose must be three finite numbers, none beyond {MAX_COORDINATE:g}"


class Engine:
    """Owns the state of one map."""

    if False:
        owned: Vector[State]
        state: State
        changed: bool
        """A scan was added or a node moved; restoring does not count."""
        failed: bool
        """Memory ran out. The map can be read as it was before, but no longer changed."""

    def __cinit__(self) -> None:
        self.owned.resize_or_raise(1)
        self.state = cython.address(self.owned[0])

    def __init__(self, config: Config, threads: int = 1, next_wall_id: int = 0) -> None:
        rules = cython.address(self.state.rules)
        rules.max_range = config.max_range
        rules.line_tolerance = config.line_tolerance
        rules.max_point_gap = config.max_point_gap
        rules.min_segment_length = config.min_segment_length
        rules.min_segment_points = config.min_segment_points
        rules.max_heading_deviation = math.radians(config.max_heading_deviation_deg)
        rules.max_separation = max(config.max_separation, MIN_SEPARATION if config.refine else 0.0)
        rules.min_overlap = config.min_overlap
        rules.min_observations = config.min_observations
        rules.min_output_length = config.min_output_length
        rules.refine = config.refine
        self.state.next_wall_id = self.state.next_cluster_id = next_wall_id
        self.state.workers.resize_or_raise(threads)

    def copy(self) -> "Engine":
        twin = Engine.__new__(Engine)
        twin.owned.clear()
        twin.owned.push_back_or_raise(self.owned[0])
        twin.state = cython.address(twin.owned[0])
        twin.changed, twin.failed = self.changed, self.failed
        return twin

    def run(self, work: Work, is_long: bool) -> bool:
        """Do the work on `state.request`, or undo it and raise. Tell whether the map changed."""
        state = self.state
        nodes, originals = as_long(state.nodes.size()), as_long(state.originals.size())
        is_large = max(originals, state.request.line_count) >= MIN_PARALLEL_ORIGINALS
        state.round, state.changed = state.round + 1, False
        if is_long:
            with cython.nogil:
                succeeded = attempt(work, state, state.workers.size() if is_large else 1)
        else:  # to get the GIL back can take a hundred times as long as a scan
            succeeded = attempt(work, state, 1)
        if not succeeded:
            self.failed = True
            roll_back(state, nodes, originals)
            raise MemoryError("no memory for this change of the map, which stays as it was")
        return state.changed

    def ask_for(self, scan: Scan, ranges: Floats) -> None:
        request = cython.address(self.state.request)
        request.ranges, request.beams = cython.address(ranges[0]), ranges.shape[0]
        request.angle_min, request.angle_increment = scan.angle_min, scan.angle_increment
        request.range_min, request.range_max = scan.range_min, scan.range_max
        request.line_count = -1

    def ask_with(self, lines: Floats) -> None:
        request = cython.address(self.state.request)
        request.lines, request.line_count = cython.address(lines[0, 0]), lines.shape[0]

    def ask_at(self, ids: Ints, poses: Floats) -> None:
        for row in range(ids.shape[0]):
            if not is_pose(cython.address(poses[row, 0])):
                raise ValueError(f"node {ids[row]}: {BAD_POSE}")
        request = cython.address(self.state.request)
        request.ids, request.poses = cython.address(ids[0]), cython.address(poses[0, 0])
        request.nodes, request.line_count = ids.shape[0], 0

    def extract(self, scan: Scan) -> Floats:
        """Return rows of x1, y1, x2, y2 and the number of points."""
        sweep = cython.address(self.state.sweep)
        self.ask_for(scan, scan.ranges)
        self.run(extract_scan, False)
        rows = segments = np.empty((sweep.found.size(), 5))
        for row in range(sweep.found.size()):
            store(cython.address(rows[row, 0]), sweep.found[row].local)
            rows[row, 4] = sweep.found[row].points
        return segments

    def add_scan(
        self, node_id: int, scan: Scan, extracted: Any, x: float, y: float, yaw: float
    ) -> None:
        """Merge a scan. `extracted` is what `extract` made of it, or None."""
        request, pose = cython.address(self.state.request), [x, y, yaw]
        if not is_pose(pose):
            raise ValueError(f"node {node_id}: {BAD_POSE}")
        if self.state.rows.count(node_id):
            raise ValueError(f"node {node_id} has a scan already; give each scan its own id")
        self.ask_for(scan, scan.ranges)
        if extracted is not None:
            self.ask_with(extracted)
        request.ids, request.nodes = cython.address(node_id), 1
        request.poses = cython.address(pose[0])
        self.changed = self.run(merge_scan, False)

    def update_poses(self, ids: Ints, poses: Floats) -> None:
        self.ask_at(ids, poses)
        if self.run(adjust, True):
            self.changed = True

    def restore(
        self, ids: Ints, poses: Floats, lines: Floats, numbers: Ints, recheck: bool
    ) -> None:
        self.ask_at(ids, poses)
        self.ask_with(lines)
        self.state.request.numbers = cython.address(numbers[0, 0])
        self.state.request.recheck = recheck
        self.run(restore, True)

    def restore_ids(self, lines: Floats, ids: Ints) -> None:
        self.ask_with(lines)
        self.state.request.ids = cython.address(ids[0])
        self.run(restore_ids, True)


def is_pose(pose: Buffer) -> bool:
    return fabs(pose[0]) <= LIMIT and fabs(pose[1]) <= LIMIT and fabs(pose[2]) <= LIMIT
