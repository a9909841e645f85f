"""Turns what slam_toolbox publishes into edits of the map, through all its restarts."""

import functools
from collections.abc import Callable, Iterable, Iterator

from caerlsm_ros.core.config import Config
from caerlsm_ros.placing.counters import Counters
from caerlsm_ros.placing.edits import Edit
from caerlsm_ros.placing.graph.association.association import Association, Update
from caerlsm_ros.placing.graph.association.synchronizer import Synchronizer
from caerlsm_ros.placing.graph.between_nodes.backlog import ScanQueue
from caerlsm_ros.placing.graph.between_nodes.tying import BetweenNodes
from caerlsm_ros.placing.graph.node import MAX_WAITING, Node
from caerlsm_ros.placing.graph.node_scans.finder import ScanFinder
from caerlsm_ros.placing.graph.preparation import ScanPreparer
from caerlsm_ros.placing.graph.restarts import Restarts
from caerlsm_ros.placing.graph.run import Run
from caerlsm_ros.placing.mounts import Mounts
from caerlsm_ros.placing.scans.anchor import Shift
from caerlsm_ros.placing.trajectory.snapshot import Snapshot
from caerlsm_ros.placing.trajectory.state import GraphState, MapState, Standing
from caerlsm_ros.records import types as records

Edits = Iterator[Edit]


class GraphFollower:
    """Each method that returns edits does its work as they are taken."""

    def __init__(
        self,
        config: Config,
        mounts: Mounts,
        counters: Counters,
        saved: MapState | None,
        warn: Callable[[str], None],
    ) -> None:
        self._counters, self._warn = counters, warn
        self._lidars = ScanPreparer(mounts, config.max_range, warn)
        finder = self._finder = ScanFinder(config, self._lidars, counters, warn)
        self._queue = ScanQueue(config)
        between_nodes = functools.partial(BetweenNodes, config, self._queue, self._lidars.ready)
        new_run = functools.partial(Run, counters, finder.scan_of, between_nodes)
        self._restarts = Restarts(
            new_run(saved), new_run, lambda old: finder.give_up(old.has), counters
        )
        self._has_been_away = saved is not None
        self._has_seen_graph = False
        self._associate_afresh(saved.graph.snapshot if saved else None)

    @property
    def _run(self) -> Run:
        return self._restarts.current

    @property
    def awaits_saved_graph(self) -> bool:
        return self._association.is_saved

    def state(self) -> GraphState:
        return self._run.state()

    def add_keyframes(self, results: Iterable[records.Keyframe | Shift]) -> Edits:
        """Take scans that were placed without a graph, and shifts of those before them."""
        for result in results:
            if isinstance(result, Shift):
                yield self._run.intake.move_keyframes(result.applied)
            else:
                yield from self._run.intake.add_keyframe(result)

    def add_scan(self, scan: records.StampedScan) -> Edits:
        if completed := self._finder.add_scan(scan):
            yield from self._run.merge(completed)
            yield from self._apply(())

    def add_between(self, located: records.LocatedScan) -> Edits:
        """Take a scan that may lie between nodes, with the odometry's pose or none."""
        self._lidars.learn_from(located)
        if self._queue.add(located):
            yield from self._run.intake.go_ahead()

    def retry_mounts(self) -> Edits:
        yield from self._run.merge(self._finder.retry_mounts())
        yield from self._apply(())

    def add_pose(self, record: records.NodePose) -> Edits:
        nodes = [Node(pose.stamp_ns, pose.pose) for pose in self._run.intake.sift(record)]
        self._counters.dropped_repeats += 1 - len(nodes)
        for node in nodes:
            self._queue.note_node(node.stamp_ns)
            yield from self._run.merge(self._finder.add_node(node))
        yield from self._apply(self._synchronizer.add_nodes(nodes))
        for node in self._association.drop_oldest(keep=MAX_WAITING):
            if self._association.current:
                self._run.give_up(node)
            else:
                yield from self._run.merge_unchecked(node)
                self._run.detach(node)

    def add_snapshot(self, record: records.MarkerGraph | records.PoseGraph) -> Edits:
        self._has_seen_graph = True
        return self._apply(self._synchronizer.add_snapshot(Snapshot.of(record)))

    def add_event(self, record: records.NewNode | records.LoopClosure) -> Edits:
        if isinstance(record, records.LoopClosure):
            self._synchronizer.add_closure(record.stamp_ns)
        else:
            yield from self._apply(self._synchronizer.add_event(record), merge_early=False)

    def time_jumped(self) -> None:
        self._finder.time_jumped()
        self._run.intake.time_jumped()
        self._queue.clear()

    def finish(self) -> Edits:
        """Map or count all that still waits, since no more records will come."""
        yield from self._apply(self._synchronizer.finish())
        association, run = self._association, self._run
        for node in association.pending:
            if association.current is None and not self._synchronizer.closing:
                yield from run.merge_unchecked(node, association.announced_id(node))
            elif not run.is_merged(node):
                run.give_up(node)
        yield from run.intake.finish()
        association.keep_only(run.is_merged)
        self._finder.give_up()

    def reset(self) -> Edits:
        """Start a new map, while SLAM goes on."""
        self._finder.give_up()
        yield self._restarts.start_over()
        self._associate_afresh(None)

    def adopt_keyframes(self, first: records.NodePose) -> None:
        """Keep what the robot saw at the place of its next node, by slam_toolbox's own TF."""
        if self._has_seen_graph and not self._run.resumed:
            self._run.intake.adopt_keyframes(first.pose)

    def drop_keyframes(self, worth_keeping_ns: float) -> Edits:
        """Replace a map that was begun without a graph; keep it if it took that long to make."""
        state = self.state()
        if len(state.ids) and (state.standings == Standing.NO_GRAPH).all():
            first, last = state.stamps_ns[[0, -1]].tolist()
            yield self._restarts.restart(self._run.resumed or abs(last - first) > worth_keeping_ns)

    def _associate_afresh(self, saved: Snapshot | None) -> None:
        self._association = Association(saved, self._run.unconfirmed_nodes())
        self._synchronizer = Synchronizer(self._association)

    def _apply(self, updates: Iterable[Update], merge_early: bool = True) -> Edits:
        for update in updates:
            nodes = [*(node for node, _ in update.nodes), *self._association.pending]
            yield from self._restarts.prepare_for(update, nodes)
            if self._has_been_away:
                self._has_been_away = False
                self._catch_up(update)
            yield from self._run.apply(update)
        if merge_early and not self._synchronizer.is_behind:
            yield from self._run.merge_early(self._association.pending)

    def _catch_up(self, update: Update) -> None:
        waiting = sum(not self._run.has(node) for node in self._association.pending)
        # slam_toolbox makes one node on loading a graph, before the robot has moved.
        if (missed := self._run.catch_up(update) - waiting * (not update.confirmed)) > 1:
            self._warn(
                f"slam_toolbox made {missed} nodes while the map was not running, "
                "so walls may be missing there; drive that stretch again"
            )
