"""Turns what slam_toolbox publishes into edits of the map, through all its restarts."""

from collections.abc import Callable, Iterable, Iterator

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import Floats
from caerlsm_ros.placing.counters import Counters
from caerlsm_ros.placing.edits import Edit, Restart
from caerlsm_ros.placing.graph.association.association import Association, Update
from caerlsm_ros.placing.graph.association.synchronizer import Synchronizer
from caerlsm_ros.placing.graph.node import MAX_WAITING, Node
from caerlsm_ros.placing.graph.run import Run
from caerlsm_ros.placing.graph.scan_finder import ScanFinder
from caerlsm_ros.placing.mounts import Mounts
from caerlsm_ros.placing.trajectory.snapshot import Snapshot
from caerlsm_ros.placing.trajectory.state import GraphState, MapState, Standing
from caerlsm_ros.records import types as records

Edits = Iterator[Edit]


class GraphFollower:
    """Each method that returns edits does its work as they are taken."""

    def __init__(
        self, config: Config, mounts: Mounts, counters: Counters, saved: MapState | None
    ) -> None:
        self._counters = counters
        self._finder = ScanFinder(config, mounts, counters)
        self._run = Run(counters, self._finder.scan_of, saved)
        self._shelved: Run | None = None
        """A resumed map whose graph slam_toolbox may yet be told to load."""
        self._associate_afresh(saved.graph.snapshot if saved else None)

    @property
    def awaits_saved_graph(self) -> bool:
        return self._association.is_saved

    def state(self) -> GraphState:
        return self._run.state()

    def add_keyframe(self, keyframe: records.Keyframe) -> Edits:
        return self._run.add_keyframe(keyframe)

    def move_keyframes(self, moved: Callable[[Floats], Floats]) -> Edit:
        return self._run.move_keyframes(moved)

    def add_scan(self, scan: records.StampedScan) -> Edits:
        if completed := self._finder.add_scan(scan):
            yield from self._run.merge(completed)
            yield from self._apply(())

    def retry_mounts(self) -> Edits:
        yield from self._run.merge(self._finder.retry_mounts())
        yield from self._apply(())

    def add_pose(self, record: records.NodePose) -> Edits:
        nodes = [Node(pose.stamp_ns, pose.pose) for pose in self._run.sift(record)]
        self._counters.dropped_repeats += 1 - len(nodes)
        for node in nodes:
            self._finder.add_node(node)
        yield from self._apply(self._synchronizer.add_nodes(nodes))
        for node in self._association.drop_oldest(keep=MAX_WAITING):
            if self._association.current:
                self._run.give_up(node)
            else:
                yield from self._run.merge_unchecked(node)
                self._run.detach(node)

    def add_snapshot(self, record: records.MarkerGraph | records.PoseGraph) -> Edits:
        return self._apply(self._synchronizer.add_snapshot(Snapshot.of(record)))

    def add_event(self, record: records.NewNode | records.LoopClosure) -> Edits:
        if isinstance(record, records.LoopClosure):
            self._synchronizer.add_closure(record.stamp_ns)
        else:
            yield from self._apply(self._synchronizer.add_event(record), merge_early=False)

    def time_jumped(self) -> None:
        self._finder.time_jumped()
        self._run.time_jumped()

    def finish(self) -> Edits:
        """Map or count all that still waits, since no more records will come."""
        yield from self._apply(self._synchronizer.finish())
        association, run = self._association, self._run
        for node in association.pending:
            if association.current is None and not self._synchronizer.closing:
                yield from run.merge_unchecked(node, association.announced_id(node))
            elif not run.is_merged(node):
                run.give_up(node)
        association.keep_only(run.is_merged)
        self._finder.give_up()

    def reset(self) -> Edits:
        """Start a new map, while SLAM goes on."""
        self._finder.give_up()
        self._shelved = None
        yield self._restart(keep_old=True)
        self._associate_afresh(None)

    def drop_keyframes(self, worth_keeping_ns: int) -> Edits:
        """Replace a map that was begun without a graph; keep it if it took that long to make."""
        state = self.state()
        if len(state.ids) and (state.standings == Standing.NO_GRAPH).all():
            first, last = state.stamps_ns[[0, -1]].tolist()
            yield self._restart(keep_old=self._run.resumed or abs(last - first) > worth_keeping_ns)

    def _associate_afresh(self, saved: Snapshot | None) -> None:
        self._association = Association(saved, self._run.unconfirmed_nodes())
        self._synchronizer = Synchronizer(self._association)

    def _apply(self, updates: Iterable[Update], merge_early: bool = True) -> Edits:
        for update in updates:
            nodes = [*(node for node, _ in update.nodes), *self._association.pending]
            if update.shared_ids:
                self._run.cut_off(update.shared_ids)
            elif update.shared_ids == 0:
                yield self._change_graph(update, nodes)
            elif self._run.began_in_doubt(update):
                yield self._restart(keep_old=False, nodes=nodes)
            yield from self._run.apply(update)
        if merge_early and not self._synchronizer.is_behind:
            yield from self._run.merge_early(self._association.pending)

    def _change_graph(self, update: Update, nodes: list[Node]) -> Restart:
        """Go on with the shelved map if the new graph is its own, and else with an empty one."""
        if self._shelved and self._shelved.returns_with(update):
            return self._restart(True, nodes, unshelve=True)
        return self._restart(True, nodes, shelve=self._run.resumed)

    def _restart(
        self,
        keep_old: bool,
        nodes: Iterable[Node] = (),
        shelve: bool = False,
        unshelve: bool = False,
    ) -> Restart:
        """End the run. `nodes` have come already, and belong to the next."""
        old, finished = self._run, None
        if not keep_old:
            self._counters.nodes -= old.mapped
        elif old.mapped:
            self._counters.resets += 1
            finished = old.state()
        self._finder.give_up(old.has)
        self._run = (unshelve and self._shelved) or Run(self._counters, self._finder.scan_of)
        self._run.expect(nodes)
        if shelve or unshelve:
            self._shelved = old if shelve else None
        return Restart(finished, shelve, unshelve)
