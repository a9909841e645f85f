"""Merges the streams of poses and snapshots back into the order in which they were sent.

A snapshot's newest node lies exactly at the last `pose` before it. So a snapshot waits for that
pose, and then settles all poses up to it.
"""

from collections.abc import Iterator

from caerlsm_ros.placing.graph.births import Birth
from caerlsm_ros.placing.graph.ledger import REORDERING_NS, Ledger, Update
from caerlsm_ros.placing.graph.lineage import Comparison
from caerlsm_ros.placing.graph.snapshot import Snapshot

_MAX_SNAPSHOTS = 256
_MAX_SNAPSHOT_NODES = 500_000


class Tracker:
    def __init__(self, saved: Snapshot | None = None) -> None:
        self.ledger = Ledger(saved)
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

    def add_births(self, births: list[Birth]) -> Iterator[Update]:
        """Take what a `pose` gave, which is nothing if it had come before."""
        self._replaying = not births
        for birth in births:
            self.ledger.hold(birth)
            self._poses_flow = True
        return self.advance()

    def add_closure(self, stamp_ns: int) -> None:
        now = self.ledger.current
        self.closing |= now is None or self.ledger.is_saved or stamp_ns >= now.stamp_ns

    def add_snapshot(self, snapshot: Snapshot) -> Iterator[Update]:
        if snapshot.from_markers:
            if not self._poses_flow:  # so the poses that the others wait for were lost
                self._overdue = len(self._waiting)
            self._has_markers, self._poses_flow = True, False
        else:
            self._pose_graph, now = snapshot, self.ledger.current
            self._waiting = [other.with_headings(snapshot) for other in self._waiting]
            if now and (exact := now.with_headings(snapshot)) is not now:
                self.ledger.current = exact
                yield Update(exact, True, self.ledger.has_reached(exact))
        self._waiting.append(snapshot)
        room = min(max(_MAX_SNAPSHOT_NODES // len(snapshot.ids), 3), _MAX_SNAPSHOTS)
        self._overdue = max(self._overdue, len(self._waiting) - room)
        yield from self.advance()

    def advance(self, patient: bool = True) -> Iterator[Update]:
        """Settle every snapshot whose time has come."""
        ledger = self.ledger
        if self._waiting:
            ledger.evidence.announce(ledger.held)
        while self._waiting:
            head, held = self._waiting[0], ledger.held
            tops = map(ledger.top_birth, self._waiting)
            births: list[Birth] | None
            top = None
            if self._is_overtaken(head):
                births = None
            elif self._shows_no_new_node(head):
                births = []
            elif top := next(tops):
                if patient and self._awaits_pose_graph(head):
                    return
                births = held[: held.index(top) + 1]
            elif (later := next(filter(None, tops), None)) or self._overdue or not patient:
                end = held.index(later) if later else len(held)
                births = held[:end] if self._is_news(head) else None
            else:
                return
            del self._waiting[0]
            self._overdue = max(self._overdue - 1, 0)
            if births is not None:
                self.closing = False
                yield ledger.settle(self._with_headings(head), births, top is not None)

    def finish(self) -> Iterator[Update]:
        """Settle what waits, since nothing more will come."""
        yield from self.advance(patient=False)
        ledger = self.ledger
        ledger.evidence.announce(ledger.held)
        if ledger.current and not ledger.is_saved:
            yield ledger.settle(ledger.current, ledger.held, False)
            if not self.closing:
                yield ledger.settle_announced(ledger.current)

    def _has_changed(self, snapshot: Snapshot) -> bool:
        return self.ledger.current is None or not snapshot.extends(self.ledger.current)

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
        now = self.ledger.current
        if now is None or snapshot.top > now.top:
            return False
        return self._replaying or (snapshot.stamp_ns < now.stamp_ns and not self.ledger.is_saved)

    def _is_overtaken(self, snapshot: Snapshot) -> bool:
        now = self.ledger.current
        if now is None or not self._is_old(snapshot):
            return False
        return not snapshot.from_markers or 0 < now.stamp_ns - snapshot.stamp_ns < REORDERING_NS

    def _is_news(self, snapshot: Snapshot) -> bool:
        # A latched pose_graph may be of a graph that is long gone.
        return not self._is_old(snapshot) and (snapshot.from_markers or not self._has_markers)

    def _shows_no_new_node(self, snapshot: Snapshot) -> bool:
        now = self.ledger.current
        by_hand = snapshot.from_markers and not self._is_old(snapshot)
        if by_hand and self.ledger.is_rearranged(snapshot):
            return True
        if now is None or snapshot.top != now.top or not self.ledger.has_reached(snapshot):
            return False
        if snapshot.extends(now):
            return not self.ledger.is_retraced(snapshot)
        new_birth = self.ledger.top_birth(snapshot)
        return by_hand and not new_birth and Comparison(now, snapshot).is_proven()
