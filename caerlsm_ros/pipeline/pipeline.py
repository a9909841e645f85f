"""Turns the records of a robot into a wall map. The node and `caerlsm map` both drive this."""

import importlib
from collections.abc import Callable, Iterable

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import MAX_COORDINATE, Pose
from caerlsm_ros.core.mapper import Mapper
from caerlsm_ros.placing.counters import Counters
from caerlsm_ros.placing.graph.births import JUMP_NS, MAX_WAITING, Birth
from caerlsm_ros.placing.graph.graph_map import Observer
from caerlsm_ros.placing.graph.ledger import Update
from caerlsm_ros.placing.graph.sessions import Sessions
from caerlsm_ros.placing.graph.snapshot import Snapshot
from caerlsm_ros.placing.graph.state import LOOSE, UNPAIRED, MapState
from caerlsm_ros.placing.graph.tracker import Tracker
from caerlsm_ros.placing.scans.keyframes import Keyframes
from caerlsm_ros.records import types as records


class Pipeline:
    """Feed it from one thread; any thread may read `mapper`.

    `resume` is a saved state to go on from (ValueError if inconsistent). `on_reset` gets the old
    map, unless it has no walls, whenever a new one begins.
    """

    def __init__(
        self,
        config: Config,
        *,
        resume: MapState | None = None,
        on_reset: Callable[[MapState], None] | None = None,
        observer: Observer | None = None,
    ) -> None:
        self.counters = Counters()
        self.source = "none" if config.pose_source == "auto" else config.pose_source
        """`pose_graph`, `markers` or `tf`; with `auto`, `none` until a pose has come."""
        self._config = config
        self._sessions = Sessions(config, self.counters, resume, on_reset, observer)
        self._finder = self._sessions.finder
        self._tracker = Tracker(self._sessions.current.map.snapshot)
        self._tracker.ledger.held = self._sessions.current.unpaired()
        self._keyframes = Keyframes(config)
        self._newest_scan: records.StampedScan | None = None
        if config.pose_source != "tf":
            importlib.import_module("scipy.linalg")  # or the first closure would stall the scans

    @property
    def mapper(self) -> Mapper:
        return self._sessions.current.map.mapper

    @property
    def revision(self) -> int:
        """Rises whenever the map changes."""
        return self._sessions.revision

    @property
    def wants_tf(self) -> bool:
        """Whether LocatedScan records are of any use."""
        return self.source in ("none", "tf")

    def state(self) -> MapState:
        return self._sessions.current.map.state()

    def trajectory(self) -> list[tuple[int, int, float, float, float]]:
        """Return id, scan stamp, x, y and yaw of the base at each mapped node of the graph."""
        return self._sessions.current.map.table.trajectory()

    def feed(self, record: records.Record) -> None:
        if isinstance(record, records.StampedScan):
            self._take_scan(record)
        elif isinstance(record, records.Mount):
            self._finder.add_mount(record)
            self._apply(())
        elif isinstance(record, records.LocatedScan):
            self._take_located(record)
        elif self._config.pose_source == "tf":
            return
        elif isinstance(record, records.NodePose):
            self._take_pose(record)
        elif isinstance(record, records.MarkerGraph):
            self._take_snapshot(record)
        elif self._config.pose_source != "markers":
            self._use("pose_graph")
            if isinstance(record, records.PoseGraph):
                self._take_snapshot(record)
            elif isinstance(record, records.NewNode):
                self._tracker.ledger.evidence.add_event(record)
                self._apply(self._tracker.advance(), merge_early=False)
            else:
                self._tracker.add_closure(record.stamp_ns)

    def finish(self) -> None:
        """Map or count all that still waits, since no more records will come."""
        self._map_keyframes()
        self._apply(self._tracker.finish())
        ledger, session = self._tracker.ledger, self._sessions.current
        for birth in ledger.held:
            if ledger.current is None and not self._tracker.closing:
                announced = birth.announced
                session.merge_blindly(birth, UNPAIRED if announced is None else announced)
            elif not birth.merged:
                session.give_up(birth)
        ledger.held = [birth for birth in ledger.held if birth.merged]
        self._finder.give_up()

    def reset(self) -> None:
        """Start a new map, while SLAM goes on."""
        self._tracker, self._keyframes = Tracker(), Keyframes(self._config)
        self._sessions.reset()

    def time_jumped(self) -> None:
        """Note that the stamps went back, so that what follows is not mapped twice."""
        self._newest_scan = None
        self._finder.time_jumped()
        self._sessions.current.repeats.time_jumped()

    def _take_scan(self, scan: records.StampedScan) -> None:
        if self._config.pose_source == "tf":
            return
        last = self._newest_scan
        if last and last.frame_id == scan.frame_id and scan.stamp_ns < last.stamp_ns - JUMP_NS:
            self.time_jumped()
        self._newest_scan = scan
        if self._finder.add_scan(scan):
            self._apply(())

    def _take_located(self, located: records.LocatedScan) -> None:
        if not self.wants_tf or not self._is_valid(located.pose):
            return
        self.source, stamp_ns, pose = "tf", located.scan.stamp_ns, located.pose
        if self._keyframes.accepts(pose):
            repeats = self._sessions.current.repeats
            if repeats.was_mapped(stamp_ns) or not repeats.is_new(stamp_ns, pose):
                self.counters.dropped_repeats += 1
            else:
                self._keyframes.waiting.append(Birth(stamp_ns, pose, located.scan, from_tf=True))
        # A saved graph's map must not take in keyframes only because slam_toolbox is quiet.
        awaits_graph = self._config.pose_source == "auto" and self._tracker.ledger.is_saved
        if not (awaits_graph and self._keyframes.in_grace(stamp_ns)):
            self._map_keyframes()

    def _map_keyframes(self) -> None:
        while self._keyframes.waiting:
            self._finder.add_birth(self._keyframes.waiting.popleft())

    def _take_pose(self, record: records.NodePose) -> None:
        self.counters.poses += 1
        if not self._is_valid(record.pose):
            return
        self._use("markers")
        fresh = self._sessions.current.repeats.sift(record)
        self.counters.dropped_repeats += 1 - len(fresh)
        births = [Birth(pose.stamp_ns, pose.pose) for pose in fresh]
        for birth in births:
            self._finder.add_birth(birth)
        self._apply(self._tracker.add_births(births))
        ledger, session = self._tracker.ledger, self._sessions.current
        while len(ledger.held) > MAX_WAITING:
            if ledger.current is None:
                session.merge_blindly(ledger.held.pop(0), LOOSE)
            else:
                session.give_up(ledger.held.pop(0))

    def _take_snapshot(self, record: records.MarkerGraph | records.PoseGraph) -> None:
        if len(record.ids):  # entering interactive mode sends one with no nodes
            self._use("markers")
            self._apply(self._tracker.add_snapshot(Snapshot.of(record)))

    def _use(self, source: str) -> None:
        if self.wants_tf:
            self._keyframes.waiting.clear()
            self._sessions.leave_tf()
        if self.source != "pose_graph":
            self.source = source

    def _apply(self, updates: Iterable[Update], merge_early: bool = True) -> None:
        for update in updates:
            self._sessions.apply(update, self._tracker.ledger.held)
        if merge_early and not self._tracker.is_behind:
            self._sessions.current.merge_early(self._tracker.ledger.held)

    def _is_valid(self, pose: Pose) -> bool:
        valid = all(abs(value) < 0.99 * MAX_COORDINATE for value in pose)  # room for the mount
        self.counters.dropped_invalid += not valid
        return valid
