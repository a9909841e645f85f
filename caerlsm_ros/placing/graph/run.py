"""One map, from its first node until SLAM starts over: which nodes enter it, and when."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import zip_longest
from weakref import WeakKeyDictionary

import numpy as np

from caerlsm_ros.core.geometry import Floats, Pose
from caerlsm_ros.placing.counters import Counters
from caerlsm_ros.placing.edits import Edit
from caerlsm_ros.placing.graph.association.association import Update
from caerlsm_ros.placing.graph.between_nodes.placing import BetweenNodes, Tied
from caerlsm_ros.placing.graph.node import Node
from caerlsm_ros.placing.graph.node_scans.finder import NodeScan
from caerlsm_ros.placing.repeats import Repeats
from caerlsm_ros.placing.scans.motion import advanced, step_between
from caerlsm_ros.placing.trajectory.comparison import shared_ids
from caerlsm_ros.placing.trajectory.node_segments import agrees, placed
from caerlsm_ros.placing.trajectory.state import GraphState, MapState, Standing
from caerlsm_ros.placing.trajectory.trajectory import Trajectory
from caerlsm_ros.records.types import Keyframe, NodePose

_MAX_UNCHECKED = 20
"""A node says nothing of the graph at more than this many nodes before it."""


class Run:
    def __init__(
        self,
        counters: Counters,
        scan_of: Callable[[Node], NodeScan | None],
        between_nodes: Callable[[Callable[[int], Pose]], BetweenNodes],
        saved: MapState | None = None,
    ) -> None:
        self._trajectory = Trajectory(saved)
        self._repeats = Repeats(saved.graph if saved else None)
        self.resumed = saved is not None
        self.mapped_nodes = self._trajectory.mapped
        self._between = between_nodes(self._trajectory.pose)
        self._counters, self._scan_of = counters, scan_of
        self._rows: WeakKeyDictionary[Node, int] = WeakKeyDictionary()

    def state(self) -> GraphState:
        return self._trajectory.state()

    def sift(self, record: NodePose) -> list[NodePose]:
        """Return the poses to go on with: none while a recording of slam_toolbox plays again."""
        return self._repeats.sift(record)

    def expect(self, nodes: Iterable[Node]) -> None:
        """Note nodes whose poses came before this run took over."""
        for node in nodes:
            self._repeats.add(node.stamp_ns, node.pose)

    def time_jumped(self) -> None:
        self._repeats.time_jumped()

    def cut_off(self, first_id: int) -> None:
        self._trajectory.cut_off(first_id)

    def began_in_doubt(self, update: Update) -> bool:
        """Say whether the map so far hangs on no known node, so that it cannot follow closures."""
        return (
            not self.resumed
            and any(self.is_merged(node) and node_id is None for node, node_id in update.nodes[:1])
            and self._trajectory.has_only(Standing.UNCONFIRMED)
        )

    def returns_with(self, update: Update) -> bool:
        """Say whether a graph that was just loaded is this map's own; if so, get ready for it."""
        saved = self._trajectory.snapshot
        first = next((node_id for _, node_id in update.nodes if node_id is not None), None)
        if not (saved and (shared := shared_ids(saved, update.snapshot, first))):
            return False
        self.cut_off(shared)
        self.catch_up(update)
        for node in self.unconfirmed_nodes():
            self.give_up(node)
        return True

    def catch_up(self, update: Update) -> int:
        """Meet the graph again after a time away, and return how many of its nodes were missed."""
        self._trajectory.recognise(update.snapshot)
        coming = sum(not self.has(node) for node, _ in update.nodes)
        return self._trajectory.count_unknown(update.snapshot) - coming

    def unconfirmed_nodes(self) -> list[Node]:
        """Take up again the nodes that were merged before a snapshot showed them."""
        state = self._trajectory.state()
        rows = {
            Node(int(state.stamps_ns[row]), tuple(state.first_poses[row].tolist())): row
            for row in np.flatnonzero(state.standings == Standing.UNCONFIRMED).tolist()
        }
        self._rows = WeakKeyDictionary(rows)
        return list(rows)

    def has(self, node: Node) -> bool:
        return node in self._rows

    def is_merged(self, node: Node) -> bool:
        return node in self._rows and self._trajectory.is_merged(self._rows[node])

    def add_keyframe(self, keyframe: Keyframe) -> Iterator[Edit]:
        """Merge a scan that belongs to no graph, unless it was mapped before."""
        if self._repeats.is_repeated(keyframe):
            self._counters.dropped_repeats += 1
        else:
            row = self._trajectory.append(keyframe.stamp_ns, keyframe.pose, Standing.NO_GRAPH)
            yield self._merge(row, keyframe)

    def move_keyframes(self, moved: Callable[[Floats], Floats]) -> Edit:
        return self._trajectory.move_keyframes(moved)

    def merge(self, nodes: Sequence[Node]) -> Iterator[Edit]:
        """Merge those of the nodes that have both a place and a scan by now."""
        for node in nodes:
            found = self._scan_of(node)
            if not found or not self.has(node) or self.is_merged(node):
                continue
            if self._repeats.was_mapped(node.stamp_ns):
                self._counters.dropped_repeats += 1
            else:
                self._trajectory.keep_segments(self._rows[node], found.segments)
                yield self._merge(self._rows[node], found.keyframe)
                yield from self._tie(self._between.add_node(self._rows[node], found.keyframe))

    def go_ahead(self, to_the_end: bool = False) -> Iterator[Edit]:
        """Merge the scans since the last node that cannot wait for the next."""
        return self._tie(self._between.finish() if to_the_end else self._between.go_ahead())

    def merge_early(self, pending: Sequence[Node]) -> Iterator[Edit]:
        """Merge the nodes that no snapshot has shown yet, if the newest fits the map.

        One made after a closure is already corrected while the map is not, so it does not fit,
        and waits for the snapshot.
        """
        waiting: list[Node] = []
        for node in reversed(pending):
            if self.is_merged(node):
                break
            if len(waiting) == _MAX_UNCHECKED:
                return
            waiting.insert(0, node)
        newest = None
        while waiting and not (newest := self._scan_of(waiting[-1])):
            waiting.pop()
        if newest and self._trajectory.continues_with(
            waiting[-1].pose, newest.segments, len(waiting)
        ):
            for node in waiting:
                if self._scan_of(node) and not self._repeats.was_mapped(node.stamp_ns):
                    yield from self.merge_unchecked(node)

    def merge_unchecked(self, node: Node, node_id: int | None = None) -> Iterator[Edit]:
        """Take a node at its word."""
        row = self._row(node)
        if node_id is not None:
            self._trajectory.identify(row, node_id)
        return self.merge([node])

    def apply(self, update: Update) -> Iterator[Edit]:
        """Give the nodes their ids, move the map, and then merge those that waited for that."""
        for node, node_id in update.nodes:
            if node_id is None:
                self.give_up(node)
            else:
                self._trajectory.identify(self._row(node), node_id)
        identified = [node for node, node_id in update.nodes if node_id is not None]
        rows = None if update.changed else [self._rows[node] for node in identified]
        removed, moved, corrections = self._trajectory.follow(
            update.snapshot, rows, update.confirmed
        )
        self._counters.removed += removed
        self._counters.closures += moved
        yield from corrections
        if moved and removed:
            self._place_removed(identified)
        yield from self.merge(identified)
        if update.revoked:
            self._counters.dropped_in_doubt += self._trajectory.detach_ids(update.revoked)

    def give_up(self, node: Node) -> None:
        """Count a node whose id cannot be told. If it was merged, it follows a neighbour."""
        if not self.has(node) or self._trajectory.standing(self._rows[node]) != Standing.IN_GRAPH:
            self._counters.dropped_in_doubt += 1
            self.detach(node)

    def detach(self, node: Node) -> None:
        if self.has(node):
            self._trajectory.detach(self._rows[node])

    def _row(self, node: Node) -> int:
        if not self.has(node):
            row = self._trajectory.append(node.stamp_ns, node.pose, Standing.UNCONFIRMED)
            self._rows[node] = row
            if found := self._scan_of(node):
                self._trajectory.keep_segments(row, found.segments)
        return self._rows[node]

    def _place_removed(self, nodes: list[Node]) -> None:
        """Place each node that came and went around a closure by the next, if the two agree."""
        trajectory = self._trajectory
        for node, later in reversed(list(zip_longest(nodes, nodes[1:]))):
            row = self._rows[node]
            if trajectory.is_merged(row) or trajectory.standing(row) != Standing.DETACHED:
                continue
            if later and self.has(later) and self._agree(node, later):
                step = step_between(later.pose, node.pose)
                trajectory.detach(row, advanced(trajectory.pose(self._rows[later]), step))
            else:
                self._counters.dropped_in_doubt += 1
                del self._rows[node]

    def _agree(self, *nodes: Node) -> bool:
        seen = [placed(found.segments, *n.pose) for n in nodes if (found := self._scan_of(n))]
        return len(seen) == 2 and agrees(seen[0], seen[1], 0)

    def _tie(self, scans: list[Tied]) -> Iterator[Edit]:
        for anchor, keyframe in scans:
            if not self._repeats.was_mapped(keyframe.stamp_ns):
                self._counters.scans_between_nodes += 1
                yield self._trajectory.merge(self._trajectory.tie(anchor, keyframe), keyframe)

    def _merge(self, row: int, keyframe: Keyframe) -> Edit:
        self._repeats.note_mapped(keyframe.stamp_ns)
        self._counters.nodes += 1
        self.mapped_nodes += 1
        return self._trajectory.merge(row, keyframe)
