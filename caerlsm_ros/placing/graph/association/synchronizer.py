"""Merges the streams of poses and snapshots back into the order in which they were sent.

A snapshot's newest node lies exactly at the last `pose` before it. So a snapshot waits for that
pose, and then settles all poses up to it.
"""

from collections.abc import Iterator

from caerlsm_ros.placing.graph.association.association import REORDERING_NS, Association, Update
from caerlsm_ros.placing.graph.node import Node
from caerlsm_ros.placing.trajectory.replacement import Comparison
from caerlsm_ros.placing.trajectory.snapshot import Snapshot
from caerlsm_ros.records.types import NewNode

_MAX_SNAPSHOTS = 256
_MAX_SNAPSHOT_NODES = 500_000


class Synchronizer:
    def __init__(self, association: Association) -> None:
        self._association = association
        self.closing = False
        """Whether a closure was announced that no snapshot has shown yet."""
        self._waiting: list[Snapshot] = []
        self._overdue = 0
        """How many of the oldest snapshots are to wait no longer."""
        self._pose_graph: Snapshot | None = None
        self._has_markers = self._poses_flow = self._replaying = False

    @property
    def is_behind(self) -> bool:
        """Whether the graph is known to be ahead of the last update."""
        return self.closing or any(s.from_markers and not self._is_old(s) for s in self._waiting)

    def add_nodes(self, nodes: list[Node]) -> Iterator[Update]:
        """Take what a `pose` gave, which is nothing if it had come before."""
        self._replaying = not nodes
        for node in nodes:
            self._association.add_node(node)
            self._poses_flow = True
        return self._advance()

    def add_event(self, event: NewNode) -> Iterator[Update]:
        self._association.add_event(event)
        return self._advance()

    def add_closure(self, stamp_ns: int) -> None:
        now = self._association.current
        self.closing |= now is None or self._association.is_saved or stamp_ns >= now.stamp_ns

    def add_snapshot(self, snapshot: Snapshot) -> Iterator[Update]:
        if snapshot.from_markers:
            if not self._poses_flow:  # so the poses that the others wait for were lost
                self._overdue = len(self._waiting)
            self._has_markers, self._poses_flow = True, False
        else:
            self._pose_graph = snapshot
            self._waiting = [other.with_headings(snapshot) for other in self._waiting]
            yield from self._association.add_headings(snapshot)
        self._waiting.append(snapshot)
        room = min(max(_MAX_SNAPSHOT_NODES // len(snapshot.ids), 3), _MAX_SNAPSHOTS)
        self._overdue = max(self._overdue, len(self._waiting) - room)
        yield from self._advance()

    def _advance(self, patient: bool = True) -> Iterator[Update]:
        """Settle every snapshot whose time has come."""
        association = self._association
        if self._waiting:
            association.match_events()
        while self._waiting:
            head, pending = self._waiting[0], association.pending
            tops = map(association.top_node, self._waiting)
            nodes: list[Node] | None
            top = None
            if self._is_overtaken(head):
                nodes = None
            elif self._shows_no_new_node(head):
                nodes = []
            elif top := next(tops):
                if patient and self._awaits_pose_graph(head):
                    return
                nodes = pending[: pending.index(top) + 1]
            elif (later := next(filter(None, tops), None)) or self._overdue or not patient:
                end = pending.index(later) if later else len(pending)
                nodes = pending[:end] if self._is_news(head) else None
            else:
                return
            del self._waiting[0]
            self._overdue = max(self._overdue - 1, 0)
            if nodes is not None:
                self.closing = False
                yield association.settle(self._with_headings(head), nodes, top is not None)

    def finish(self) -> Iterator[Update]:
        """Settle what waits, since nothing more will come."""
        yield from self._advance(patient=False)
        association = self._association
        association.match_events()
        if association.current and not association.is_saved:
            yield association.settle(association.current, association.pending, False)
            if not self.closing:
                yield association.settle_announced(association.current)

    def _has_changed(self, snapshot: Snapshot) -> bool:
        return self._association.current is None or not snapshot.extends(self._association.current)

    def _with_headings(self, snapshot: Snapshot) -> Snapshot:
        exact = self._pose_graph
        return snapshot.with_headings(exact) if exact and self._has_changed(snapshot) else snapshot

    def _awaits_pose_graph(self, snapshot: Snapshot) -> bool:
        """After a closure it follows the markers at once, and saves estimating the headings."""
        has_come = self._pose_graph is not None and self._pose_graph.top >= snapshot.top
        alone = len(self._waiting) == 1
        return self.closing and alone and not has_come and self._has_changed(snapshot)

    def _is_old(self, snapshot: Snapshot) -> bool:
        """Say whether it shows a past that has been seen, unless SLAM started over."""
        now = self._association.current
        if now is None or snapshot.top > now.top:
            return False
        return self._replaying or (
            snapshot.stamp_ns < now.stamp_ns and not self._association.is_saved
        )

    def _is_overtaken(self, snapshot: Snapshot) -> bool:
        now = self._association.current
        if now is None or not self._is_old(snapshot):
            return False
        return not snapshot.from_markers or 0 < now.stamp_ns - snapshot.stamp_ns < REORDERING_NS

    def _is_news(self, snapshot: Snapshot) -> bool:
        # A latched pose_graph may be of a graph that is long gone.
        return not self._is_old(snapshot) and (snapshot.from_markers or not self._has_markers)

    def _shows_no_new_node(self, snapshot: Snapshot) -> bool:
        now = self._association.current
        by_hand = snapshot.from_markers and not self._is_old(snapshot)
        if by_hand and self._association.is_rearranged(snapshot):
            return True
        if now is None or snapshot.top != now.top or not self._association.has_reached(snapshot):
            return False
        if snapshot.extends(now):
            return not self._association.is_retraced(snapshot)
        new_node = self._association.top_node(snapshot)
        return by_hand and not new_node and Comparison(now, snapshot).is_proven()
