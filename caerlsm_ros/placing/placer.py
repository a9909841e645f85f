"""Chooses the source of poses, and hands each record to the stage that understands it."""

import math
from collections.abc import Callable, Iterator

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import MAX_COORDINATE, Pose
from caerlsm_ros.placing.counters import Counters
from caerlsm_ros.placing.edits import Edit
from caerlsm_ros.placing.graph.association.pose_recovery import PoseRecovery
from caerlsm_ros.placing.graph.follower import GraphFollower
from caerlsm_ros.placing.graphless import GRACE_NS, Graphless
from caerlsm_ros.placing.laser_watcher import LaserWatcher
from caerlsm_ros.placing.mounts import Mounts
from caerlsm_ros.placing.trajectory.state import GraphState, MapState
from caerlsm_ros.records import types as records

Edits = Iterator[Edit]
GRAPHLESS = ("tf", "scans")


class Placer:
    """Each method that returns edits does its work as they are taken."""

    def __init__(self, config: Config, saved: MapState | None, warn: Callable[[str], None]) -> None:
        self.counters = Counters()
        self.source = "none" if config.pose_source == "auto" else config.pose_source
        self._config, self._warn = config, warn
        self._mounts = Mounts(config)
        self._graph = GraphFollower(config, self._mounts, self.counters, saved, warn)
        self._graphless = Graphless(config, self._mounts, self.counters, warn, saved)
        self._wants_graph = config.pose_source not in GRAPHLESS
        self._recovery = PoseRecovery(warn) if self._wants_graph else None
        """Until a `pose` has come."""
        self._stamps = LaserWatcher()
        self._has_raw_scans = False
        self._has_events = config.pose_source == "pose_graph"

    @property
    def wants_tf(self) -> bool:
        return self.source in ("none", *GRAPHLESS)

    def state(self) -> GraphState:
        return self._graph.state()

    def place(self, record: records.Record, hurried: bool) -> Edits:
        match record:
            case records.StampedScan():
                self._has_raw_scans = True
                self._watch_time(record)
                if self._wants_graph:
                    yield from self._graph.add_scan(record)
            case records.LocatedScan():
                yield from self._add_located(record, hurried)
            case records.Mount():
                self._mounts.add(record)
                yield from self._graph.retry_mounts()
            case _ if not self._wants_graph:
                pass
            case records.NodePose():
                self.counters.poses += 1
                if self._is_valid(record.pose):
                    self._recovery = None
                    if self.wants_tf:
                        self._graph.adopt_keyframes(record)
                    yield from self._use_graph()
                    yield from self._graph.add_pose(record)
            case records.MarkerGraph():
                yield from self._add_snapshot(record)
            case _ if self._config.pose_source == "markers":
                pass
            case records.PoseGraph():
                self._has_events = True
                yield from self._add_snapshot(record)
            case _:
                self._has_events = True
                yield from self._use_graph()
                yield from self._graph.add_event(record)

    def finish(self) -> Edits:
        if self._recovery:
            yield from self._add_recovered(self._recovery.finish())
        if self.wants_tf:
            yield from self._graph.add_keyframes(self._graphless.finish())
        yield from self._graph.finish()

    def reset(self) -> Edits:
        self._graphless = Graphless(self._config, self._mounts, self.counters, self._warn)
        return self._graph.reset()

    def _add_located(self, located: records.LocatedScan, hurried: bool) -> Edits:
        scan, pose = located.scan, located.pose
        if not self._has_raw_scans:
            self._watch_time(scan)
        if pose and not self._is_valid(pose):
            return
        is_localised = pose is not None and located.drifts is False
        if self._recovery and pose and is_localised:
            self._recovery.add_pose(scan.stamp_ns, pose)
        if self._wants_graph and self._config.align and not hurried:
            yield from self._graph.add_between(records.LocatedScan(scan, located.odometry or pose))
        if self.wants_tf and (is_localised or not self._wants_graph):
            yield from self._graph.add_keyframes(self._graphless.add(located))
            if self.source == "none" and not self._graphless.expects_graph:
                self.source = "tf"

    def _add_snapshot(self, record: records.MarkerGraph | records.PoseGraph) -> Edits:
        if not len(record.ids):  # entering interactive mode sends one with no nodes
            return
        # Until it makes a node, a slam_toolbox that was running already has nothing better than TF.
        if not self.wants_tf or self._graph.awaits_saved_graph:
            yield from self._use_graph()
        if self._recovery and isinstance(record, records.MarkerGraph):
            yield from self._add_recovered(self._recovery.add_snapshot(record))
        yield from self._graph.add_snapshot(record)

    def _add_recovered(self, nodes: list[tuple[records.NodePose, records.NewNode]]) -> Edits:
        for pose, event in nodes:
            yield from self._use_graph(worth_keeping_ns=math.inf)  # its scans come again
            yield from self._graph.add_event(event)
            yield from self._graph.add_pose(pose)

    def _use_graph(self, worth_keeping_ns: float = GRACE_NS) -> Edits:
        if self.wants_tf:
            self._graphless = Graphless(self._config, self._mounts, self.counters, self._warn)
            yield from self._graph.drop_keyframes(worth_keeping_ns)
        self.source = "pose_graph" if self._has_events else "markers"

    def _watch_time(self, scan: records.StampedScan) -> None:
        """Stamps tell of a jump in step with the data, and with or without /clock."""
        if back_ns := self._stamps.jump_back_ns(scan.frame_id, scan.stamp_ns):
            self._graph.time_jumped()
            self._warn(f"The scans' stamps went back by {back_ns / 1e9:.1f} s, as when a bag loops")

    def _is_valid(self, pose: Pose) -> bool:
        limit = 0.99 * MAX_COORDINATE  # room for the mount
        valid = abs(pose[0]) < limit and abs(pose[1]) < limit and abs(pose[2]) < limit
        self.counters.dropped_invalid += not valid
        return valid
