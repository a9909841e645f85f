"""Places the scans that slam_toolbox made no node of, each relative to a node beside it.

They are matched against the last few nodes only. The whole map would pull them onto an earlier
pass, and the closure that is still to come would then move them a second time.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import Pose
from caerlsm_ros.core.surfaces import Surfaces
from caerlsm_ros.placing.graph.association.association import REORDERING_NS
from caerlsm_ros.placing.graph.between_nodes.backlog import ScanQueue
from caerlsm_ros.placing.graph.between_nodes.leg import Leg, are_alike
from caerlsm_ros.placing.scans.motion import STILL, advanced, apart, step_between
from caerlsm_ros.placing.scans.tracking import ScanTracker
from caerlsm_ros.records.types import Keyframe, LocatedScan, StampedScan

SUBMAP_NODES = 4


class Tied(NamedTuple):
    """A scan whose pose is given in the frame of the node in `row`."""

    row: int
    keyframe: Keyframe


class BetweenNodes:
    """`ready` prepares a scan whose mount is known; `pose_of` says where a row's node now is."""

    def __init__(
        self,
        config: Config,
        queue: ScanQueue,
        ready: Callable[[StampedScan], Keyframe | None],
        pose_of: Callable[[int], Pose],
    ) -> None:
        self._config, self._queue, self._ready, self._pose_of = config, queue, ready, pose_of
        self._tracker = ScanTracker(Surfaces(config.max_range))
        self._nodes: deque[Tied] = deque(maxlen=SUBMAP_NODES)
        self._leg: Leg | None = None
        self._ahead: deque[LocatedScan] = deque(maxlen=64)
        """The scans looked at last, some of which may turn out to follow the next node."""

    def add_node(self, row: int, node: Keyframe) -> list[Tied]:
        """Finish the leg that ends at a node that was just merged."""
        start = self._nodes[-1] if self._nodes else None
        if start and 0 <= start.keyframe.stamp_ns - node.stamp_ns < REORDERING_NS:  # overtaken
            return []
        scans, tied = self._queue.take_until(node.stamp_ns), []
        if start:
            tied = self._close(start, Tied(row, node), scans)
        self._queue.put_back([s for s in self._ahead if s.scan.stamp_ns > node.stamp_ns])
        self._ahead.clear()
        self._leg = None
        self._nodes.append(Tied(row, replace(node, pose=STILL)))
        return tied

    def go_ahead(self) -> list[Tied]:
        """Track the scans since the last node that the next is overdue for."""
        if not self._nodes or (self._leg and self._leg.is_lost):
            return []
        scans = self._queue.take_overdue()
        self._ahead.extend(scans)
        self._look(scans)
        return self._tied(self._leg.release()) if self._leg else []

    def finish(self) -> list[Tied]:
        if self._nodes:
            self._look(self._queue.take_until(2**63))
        return self._tied(self._leg.release(even_on_the_move=True)) if self._leg else []

    def _close(self, start: Tied, end: Tied, scans: list[LocatedScan]) -> list[Tied]:
        step = step_between(self._pose_of(start.row), self._pose_of(end.row))
        lidars = {located.scan.frame_id for located in scans}
        if not self._leg and len(lidars) < 2 and are_alike(STILL, step, self._config, times=2.0):
            return []  # the nodes are as dense as keyframes would be
        self._look(scans, end.keyframe)
        if not self._leg:
            return []
        odometry = self._queue.odometry_at(end.keyframe.stamp_ns)
        return [
            Tied(start.row, held)
            if apart(held.pose, STILL) <= apart(held.pose, step)
            else Tied(end.row, replace(held, pose=step_between(step, held.pose)))
            for held in self._leg.close(replace(end.keyframe, pose=step), odometry)
        ]

    def _look(self, scans: list[LocatedScan], end: Keyframe | None = None) -> None:
        start = self._nodes[-1].keyframe
        for located in scans:
            if self._leg and self._leg.is_lost:
                return
            scan = self._ready(located.scan) if located.scan.stamp_ns > start.stamp_ns else None
            if scan and not (end and (scan.stamp_ns, scan.mount) == (end.stamp_ns, end.mount)):
                self._leg = self._leg or self._begin(start)
                self._leg.look(scan, located.pose)

    def _begin(self, start: Keyframe) -> Leg:
        origin = self._pose_of(self._nodes[-1].row)
        submap = [
            replace(node, pose=step_between(origin, advanced(self._pose_of(row), node.pose)))
            for row, node in reversed(self._nodes)
        ]
        self._tracker.start(STILL, start.stamp_ns, self._queue.odometry_at(start.stamp_ns))
        return Leg(self._config, self._tracker, start, submap)

    def _tied(self, keyframes: list[Keyframe]) -> list[Tied]:
        return [Tied(self._nodes[-1].row, keyframe) for keyframe in keyframes]
