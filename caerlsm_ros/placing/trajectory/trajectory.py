"""The nodes of one map: where each is now, and how it stands to slam_toolbox's graph."""

import math
from collections import deque
from collections.abc import Callable, Sequence

import numpy as np

from caerlsm_ros.core.geometry import Floats, Pose, compose, invert
from caerlsm_ros.placing.edits import Correction, PlacedScan
from caerlsm_ros.placing.scans.motion import advanced
from caerlsm_ros.placing.trajectory import node_table
from caerlsm_ros.placing.trajectory.adjustment import adjusted, compare
from caerlsm_ros.placing.trajectory.node_segments import agrees, pack_longest, placed, unpacked
from caerlsm_ros.placing.trajectory.node_table import NODE, Rows
from caerlsm_ros.placing.trajectory.recognition import count_following
from caerlsm_ros.placing.trajectory.replacement import Comparison
from caerlsm_ros.placing.trajectory.snapshot import Snapshot
from caerlsm_ros.placing.trajectory.state import GraphState, MapState, Standing
from caerlsm_ros.records.types import Keyframe

_RECENT_NODES = 6


class Trajectory:
    """A node is known by its row. `mapped` counts the scans that were merged."""

    def __init__(self, saved: MapState | None = None) -> None:
        self._nodes: Rows = node_table.restored_rows(saved) if saved else np.zeros(0, NODE)
        self.snapshot = saved.graph.snapshot if saved else None
        """The version of the graph that the poses agree with."""
        self.mapped = len(saved.wall_map.poses) if saved else 0
        self._recent: deque[int] = deque(maxlen=_RECENT_NODES)
        self._highest_id = int(self._nodes["id"][self._in_graph()].max(initial=-1))
        self._epoch = int(self._nodes["epoch"].max(initial=0))

    def state(self) -> GraphState:
        return node_table.graph_state(self._nodes, self.snapshot)

    def standing(self, row: int) -> Standing:
        return Standing(self._nodes["standing"][row])

    def pose(self, row: int) -> Pose:
        x, y, yaw = self._nodes["pose"][row].tolist()
        return x, y, yaw

    def is_merged(self, row: int) -> bool:
        return bool(self._nodes["key"][row] >= 0)

    def has_only(self, standing: Standing) -> bool:
        return bool((self._nodes["standing"] == standing)[self._nodes["anchor"] < 0].all())

    def append(self, stamp_ns: int, pose: Pose, standing: Standing) -> int:
        """Add a node at the pose that it was made with, and return its row."""
        self._nodes = node_table.one_longer(self._nodes)
        self._nodes[-1] = 0, stamp_ns, -1, self._epoch, pose, pose, 0.0, 0.0, -1, standing
        return len(self._nodes) - 1

    def tie(self, anchor: int, keyframe: Keyframe) -> int:
        """Add a scan whose pose is given in the frame of a node, and return its row."""
        pose = advanced(self.pose(anchor), keyframe.pose)
        row = self.append(keyframe.stamp_ns, pose, Standing.TIED)
        self._nodes["anchor"][row] = anchor
        return row

    def recognise(self, snapshot: Snapshot) -> None:
        """Give the unconfirmed nodes the ids after the last snapshot's, as far as they fit."""
        if self.snapshot:
            rows = np.flatnonzero(self._nodes["standing"] == Standing.UNCONFIRMED)
            count = count_following(self.snapshot, self._nodes["pose"][rows, :2], snapshot)
            for node_id, row in enumerate(rows[:count].tolist(), self.snapshot.top + 1):
                self.identify(row, node_id)

    def count_unknown(self, snapshot: Snapshot) -> int:
        """Count the graph's nodes, after those of the last snapshot, that are not in the map."""
        newer = snapshot.ids[snapshot.after((self.snapshot or snapshot).top) :]
        return len(np.setdiff1d(newer, self._nodes["id"][self._in_graph()]))

    def keep_segments(self, row: int, segments: Floats) -> None:
        """Note what a node saw, as segments (n, 4) in the base frame."""
        pack_longest(segments, self._nodes["segments"][row])

    def identify(self, row: int, node_id: int) -> None:
        """Make a node the graph's node of that id, in place of any other."""
        if node_id <= self._highest_id:
            self.detach_ids([node_id])
        self._highest_id = max(self._highest_id, node_id)
        self._nodes["standing"][row], self._nodes["id"][row] = Standing.IN_GRAPH, node_id

    def detach(self, row: int, pose: Pose | None = None) -> None:
        """Untie a node from the graph. One that is not merged yet can be given another pose."""
        self._nodes["standing"][row] = Standing.DETACHED
        if pose is not None:
            self._nodes["pose"][row] = pose

    def detach_ids(self, node_ids: Sequence[int]) -> int:
        """Untie nodes from the graph, and return how many there were."""
        named = self._in_graph() & np.isin(self._nodes["id"], node_ids)
        self._nodes["standing"][named] = Standing.DETACHED
        return int(named.sum())

    def cut_off(self, first_id: int) -> None:
        """Untie the nodes from this id on, which the graph is about to use again."""
        nodes = self._nodes
        nodes["standing"][self._in_graph() & (nodes["id"] >= first_id)] = Standing.DETACHED
        self._highest_id = min(self._highest_id, first_id - 1)
        if old := self.snapshot:
            kept = old.after(first_id - 1)
            self.snapshot = Snapshot(old.stamp_ns, old.ids[:kept], old.poses[:kept])

    def merge(self, row: int, keyframe: Keyframe) -> PlacedScan:
        """Place a node's scan where the node now is."""
        self._nodes["key"][row], self._nodes["mount"][row] = self.mapped, keyframe.mount
        if self._nodes["anchor"][row] < 0:
            self._recent.append(row)
        self.mapped += 1
        return PlacedScan(self.mapped - 1, keyframe.scan, advanced(self.pose(row), keyframe.mount))

    def move_keyframes(self, moved: Callable[[Floats], Floats]) -> Correction:
        """Move the scans that belong to no graph; `moved` maps laser poses (N, 3) to new ones."""
        nodes = self._nodes
        rows = np.flatnonzero(nodes["standing"] == Standing.NO_GRAPH)
        before = compose(nodes["pose"][rows], nodes["mount"][rows])
        after = moved(before)
        changed = (after != before).any(axis=1)
        rows, after = rows[changed], after[changed]
        nodes["pose"][rows] = compose(after, invert(nodes["mount"][rows]))
        return Correction(nodes["key"][rows].astype(np.int64), after)

    def continues_with(self, pose: Pose, segments: Floats, steps: int) -> bool:
        """Say whether a node agrees with the last ones merged, the newest `steps` before it."""
        if not self._recent:
            return self.mapped == 0 and steps == 1
        recent = np.array(self._recent)
        poses = self._nodes["pose"][recent]
        path = [*poses[:, :2].tolist(), pose[:2]]
        *earlier, step = map(math.dist, path, path[1:])
        excess = min((abs(step - steps * other) for other in earlier), default=math.inf)
        known = unpacked(self._nodes["segments"][recent], poses)
        return agrees(placed(segments, *pose), known, excess)

    def follow(
        self, snapshot: Snapshot, rows: list[int] | None, confirmed: bool
    ) -> tuple[int, bool, list[Correction]]:
        """Put the nodes where the snapshot has them, looking at `rows` alone if the rest stayed.

        Returns how many nodes it no longer has, whether any moved, and what the mapper must do.
        If it is `confirmed`, the unconfirmed nodes are newer than it is.
        """
        old, self.snapshot = self.snapshot, snapshot
        if rows == []:
            return 0, False, []
        gone, moved, turned = compare(self._nodes, snapshot, slice(None) if rows is None else rows)
        self._nodes["standing"][gone] = Standing.DETACHED
        if rows is None and old and not moved:
            moved = Comparison(old, snapshot).moved
        if not (moved or turned):
            return len(gone), moved, []
        nodes, self._epoch = self._nodes, self._epoch + 1
        poses, nodes["epoch"] = adjusted(nodes, old or snapshot, snapshot, confirmed, self._epoch)
        shifted = np.flatnonzero((nodes["key"] >= 0) & (poses != nodes["pose"]).any(axis=1))
        nodes["pose"] = poses
        lasers = compose(nodes["pose"][shifted], nodes["mount"][shifted])
        correction = Correction(nodes["key"][shifted].astype(np.int64), lasers)
        return len(gone), moved, [correction] if len(shifted) else []

    def _in_graph(self) -> Rows:
        return np.asarray(self._nodes["standing"] == Standing.IN_GRAPH)
