"""One map, from its first node until SLAM starts over: which nodes enter it, and when."""

from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest
from weakref import WeakKeyDictionary

import numpy as np

from caerlsm_ros.core.geometry import Pose
from caerlsm_ros.placing.counters import Counters
from caerlsm_ros.placing.edits import Edit
from caerlsm_ros.placing.graph.association.association import Update
from caerlsm_ros.placing.graph.between_nodes.tying import BetweenNodes
from caerlsm_ros.placing.graph.intake import Intake
from caerlsm_ros.placing.graph.node import Node
from caerlsm_ros.placing.graph.node_scans.finder import NodeScan
from caerlsm_ros.placing.scans.motion import advanced, step_between
from caerlsm_ros.placing.trajectory.node_segments import agrees, placed
from caerlsm_ros.placing.trajectory.replacement import shared_ids
from caerlsm_ros.placing.trajectory.state import GraphState, MapState, Standing
from caerlsm_ros.placing.trajectory.trajectory import Trajectory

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
        self.resumed = saved is not None
        between = between_nodes(self._trajectory.pose)
        self.intake = Intake(self._trajectory, between, counters, saved.graph if saved else None)
        self._counters, self._scan_of = counters, scan_of
        self._rows: WeakKeyDictionary[Node, int] = WeakKeyDictionary()

    def state(self) -> GraphState:
        return self._trajectory.state()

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
        coming = sum(
            node_id is not None and not self.has(node) and self._scan_of(node) is not None
            for node, node_id in update.nodes
        )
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

    def merge(self, nodes: Sequence[Node]) -> Iterator[Edit]:
        """Merge those of the nodes that have both a place and a scan by now."""
        for node in nodes:
            if (found := self._scan_of(node)) and self.has(node) and not self.is_merged(node):
                yield from self.intake.add_node(node, self._rows[node], found)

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
                if self._scan_of(node) and not self.intake.was_mapped(node):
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
