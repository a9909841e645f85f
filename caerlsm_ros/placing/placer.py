"""Chooses the source of poses, and hands each record to the stage that understands it."""

import importlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import MAX_COORDINATE, Pose
from caerlsm_ros.placing.counters import Counters
from caerlsm_ros.placing.edits import Edit
from caerlsm_ros.placing.graph.follower import GraphFollower
from caerlsm_ros.placing.graph.node import MAX_WAITING
from caerlsm_ros.placing.mounts import MAX_MOUNTS, Mounts
from caerlsm_ros.placing.scans.anchor import Shift
from caerlsm_ros.placing.scans.keyframes import KeyframeSelector
from caerlsm_ros.placing.trajectory.state import GraphState, MapState
from caerlsm_ros.records import types as records
from caerlsm_ros.records.stamps import SECOND, StampWatcher

GRACE_NS = 15 * SECOND
"""How long a running slam_toolbox may stay silent: its graph comes every 10 s by default."""
GRAPHLESS = ("tf", "scans")


class Placer:
    """Each method that returns edits does its work as they are taken."""

    def __init__(self, config: Config, saved: MapState | None, warn: Callable[[str], None]) -> None:
        self.counters = Counters()
        self.source = "none" if config.pose_source == "auto" else config.pose_source
        self._config, self._warn = config, warn
        self._mounts = Mounts(config)
        self._graph = GraphFollower(config, self._mounts, self.counters, saved)
        self._selector = KeyframeSelector(config, warn, saved.wall_map if saved else None)
        self._located: deque[records.LocatedScan] = deque(maxlen=MAX_WAITING)
        self._first_located_ns: int | None = None
        self._watchers: dict[str, StampWatcher] = {}
        self._has_raw_scans = False
        if config.pose_source not in GRAPHLESS:
            importlib.import_module("scipy.linalg")  # or the first closure would stall the scans

    @property
    def wants_tf(self) -> bool:
        return self.source in ("none", *GRAPHLESS)

    def state(self) -> GraphState:
        return self._graph.state()

    def place(self, record: records.Record) -> Iterator[Edit]:
        match record:
            case records.StampedScan():
                self._has_raw_scans = True
                self._watch_time(record)
                if self._config.pose_source not in GRAPHLESS:
                    yield from self._graph.add_scan(record)
            case records.LocatedScan():
                yield from self._add_located(record)
            case records.Mount():
                self._mounts.add(record)
                yield from self._graph.retry_mounts()
            case _ if self._config.pose_source in GRAPHLESS:
                pass
            case records.NodePose():
                self.counters.poses += 1
                if self._is_valid(record.pose):
                    yield from self._use("markers")
                    yield from self._graph.add_pose(record)
            case records.MarkerGraph():
                yield from self._add_snapshot(record)
            case _ if self._config.pose_source == "markers":
                pass
            case records.PoseGraph():
                yield from self._use("pose_graph")
                yield from self._add_snapshot(record)
            case _:
                yield from self._use("pose_graph")
                yield from self._graph.add_event(record)

    def finish(self) -> Iterator[Edit]:
        yield from self._select_keyframes()
        if self.wants_tf:
            yield from self._add_keyframes(self._selector.finish())
        self.counters.dropped_no_mount += len(self._located)
        self._located.clear()
        yield from self._graph.finish()

    def reset(self) -> Iterator[Edit]:
        self._selector = KeyframeSelector(self._config, self._warn)
        self._located.clear()
        return self._graph.reset()

    def _add_snapshot(self, record: records.MarkerGraph | records.PoseGraph) -> Iterator[Edit]:
        if len(record.ids):  # entering interactive mode sends one with no nodes
            yield from self._use("markers")
            yield from self._graph.add_snapshot(record)

    def _add_located(self, located: records.LocatedScan) -> Iterator[Edit]:
        if not self._has_raw_scans:
            self._watch_time(located.scan)
        if not self.wants_tf or (located.pose and not self._is_valid(located.pose)):
            return
        if self.source == "none":
            self.source = "tf" if located.pose else "scans"
        stamp_ns = located.scan.stamp_ns
        self.counters.dropped_no_mount += len(self._located) == MAX_WAITING
        self._located.append(located)
        if self._first_located_ns is None:
            self._first_located_ns = stamp_ns
        # A saved graph's map must not take in keyframes only because slam_toolbox is quiet.
        awaits_graph = self._config.pose_source == "auto" and self._graph.awaits_saved_graph
        if not (awaits_graph and abs(stamp_ns - self._first_located_ns) <= GRACE_NS):
            yield from self._select_keyframes()

    def _select_keyframes(self) -> Iterator[Edit]:
        while self._located and (mount := self._mounts.of(self._located[0].scan.frame_id)):
            yield from self._add_keyframes(self._selector.place(self._located.popleft(), mount))

    def _add_keyframes(self, results: Iterable[records.Keyframe | Shift]) -> Iterator[Edit]:
        for result in results:
            if isinstance(result, Shift):
                yield self._graph.move_keyframes(result.applied)
            else:
                yield from self._graph.add_keyframe(result)

    def _use(self, source: str) -> Iterator[Edit]:
        if self.wants_tf:
            self._located.clear()
            self._selector = KeyframeSelector(self._config, self._warn)  # frees its surfaces
            yield from self._graph.drop_keyframes(worth_keeping_ns=GRACE_NS)
        if self.source != "pose_graph":
            self.source = source

    def _watch_time(self, scan: records.StampedScan) -> None:
        """Stamps tell of a jump in step with the data, and with or without /clock."""
        if len(self._watchers) > MAX_MOUNTS:
            self._watchers.clear()
        watcher = self._watchers.setdefault(scan.frame_id, StampWatcher())
        if back_ns := watcher.jump_back_ns(scan.stamp_ns):
            self._watchers = {scan.frame_id: watcher}  # the other lasers will jump too
            self._graph.time_jumped()
            self._warn(f"The scans' stamps went back by {back_ns / 1e9:.1f} s, as when a bag loops")

    def _is_valid(self, pose: Pose) -> bool:
        valid = all(abs(value) < 0.99 * MAX_COORDINATE for value in pose)  # room for the mount
        self.counters.dropped_invalid += not valid
        return valid
