"""Settles poses against a snapshot: their ids, and whether it is still the same graph."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from caerlsm_ros.placing.graph.association.numbering import (
    Anchor,
    Numbering,
    anchors,
    mistakable,
    number,
    sight,
)
from caerlsm_ros.placing.graph.association.sightings import Sightings
from caerlsm_ros.placing.graph.node import Node
from caerlsm_ros.placing.trajectory.replacement import Comparison, shared_ids
from caerlsm_ros.placing.trajectory.snapshot import Snapshot
from caerlsm_ros.records.types import NewNode

REORDERING_NS = 5_000_000_000
"""A message that is older than an earlier one by less than this was merely overtaken."""


@dataclass(frozen=True, eq=False)
class Update:
    """One step of the graph."""

    snapshot: Snapshot
    changed: bool
    """Whether older nodes may have moved or gone."""
    confirmed: bool
    """Whether the poses that are still pending are known to be newer than the snapshot."""
    nodes: Sequence[tuple[Node, int | None]] = ()
    """With their ids, or None where in doubt."""
    shared_ids: int | None = None
    """If the graph was replaced: the id from which its nodes are others than before."""
    revoked: Sequence[int] = ()
    """Ids that were given out and have come into doubt."""


class Association:
    def __init__(self, saved: Snapshot | None, pending: list[Node]) -> None:
        self.pending = pending
        """The poses that no snapshot has settled, oldest first."""
        self._sightings = Sightings(saved)
        self._announced: dict[Node, int] = {}
        self.current = saved
        self.is_saved = saved is not None
        """Whether `current` is from an earlier run, whose clock may have been another."""
        self._last: Anchor | None = None

    def add_node(self, node: Node) -> None:
        at = len(self.pending)
        while at and 0 < self.pending[at - 1].stamp_ns - node.stamp_ns < REORDERING_NS:
            at -= 1
        self.pending.insert(at, node)

    def add_event(self, event: NewNode) -> None:
        self._sightings.add_event(event)

    def match_events(self) -> None:
        """Bring `announced_id` up to date."""
        self._announced = self._sightings.announced_ids(self.pending)

    def announced_id(self, node: Node) -> int | None:
        return self._announced.get(node)

    def add_headings(self, pose_graph: Snapshot) -> list[Update]:
        """Put exact headings in place of the estimated ones."""
        now = self.current
        if now is None or (exact := now.with_headings(pose_graph)) is now:
            return []
        self.current = exact
        return [Update(exact, True, self.has_reached(exact))]

    def drop_oldest(self, keep: int) -> list[Node]:
        dropped = self.pending[:-keep]
        del self.pending[:-keep]
        return dropped

    def keep_only(self, wanted: Callable[[Node], bool]) -> None:
        self.pending = list(filter(wanted, self.pending))

    def has_reached(self, snapshot: Snapshot) -> bool:
        return self._last is not None and self._last.node_id >= snapshot.top

    def is_rearranged(self, snapshot: Snapshot) -> bool:
        """Say whether the same nodes have moved with no pose since, as by a manual closure.

        Another graph would need the same ids and shape, and all its poses to be missing.
        """
        now = self.current
        if now is None or self.pending or not np.array_equal(now.ids, snapshot.ids):
            return False
        return not snapshot.extends(now) and Comparison(now, snapshot).keeps_shape()

    def is_retraced(self, snapshot: Snapshot) -> bool:
        """Say whether new poses have made the whole graph again, as a restarted simulator may."""
        nodes = self.pending[: len(snapshot.ids)]
        if len(nodes) < len(snapshot.ids) or 0 < snapshot.stamp_ns < nodes[-1].stamp_ns:
            return False
        places = [place for _, place in snapshot.places(slice(None))]
        return len(set(places)) > 2 and places == [node.place for node in nodes]

    def top_node(self, snapshot: Snapshot) -> Node | None:
        """Return the snapshot's newest node, if its pose is here beyond doubt."""
        place, top, last = snapshot.top_place, snapshot.top, self._last
        there = [n for n in self.pending if n.place == place and self._announced.get(n, top) == top]
        there = [node for node in there if not self._is_late(node)]
        if not there:
            return None
        if announced := [node for node in there if node in self._announced]:
            return announced[0]
        floor = last.node_id if last and last.node_id < top else -1
        if len(there) == 1 and sight(there, snapshot, floor)[place] == {top}:
            return there[0]
        # The robot turned on the spot: the count and the clock must both agree.
        index = top - floor - 1
        counted = self.pending[index] if index < len(self.pending) else None
        if counted not in there:
            return None
        return counted if not snapshot.stamp_ns or counted.stamp_ns <= snapshot.stamp_ns else None

    def settle(self, snapshot: Snapshot, nodes: list[Node], ends_at_top: bool) -> Update:
        """Go on to a snapshot, and number as many of the oldest `nodes` as it allows."""
        now = self.current
        changed = now is None or not snapshot.extends(now)
        rewound = any(self._lag_ns(node) >= REORDERING_NS for node in nodes)
        late = [] if rewound else [node for node in nodes if self._is_late(node)]
        nodes = [node for node in nodes if node not in late]
        numbering = self._number(snapshot, nodes, ends_at_top, self._last, self._sightings)
        shared = None
        if now and (changed or (numbering.broken and (now.top == 0 or self.is_retraced(snapshot)))):
            afresh = self._number(snapshot, nodes, ends_at_top, None, Sightings())
            shared = self._shared_ids(
                now, snapshot, numbering, afresh.first_id, rewound and ends_at_top
            )
            if shared is not None:
                numbering, self._last = afresh, None
                self._sightings.forget_snapshots()
        settled = [(node, None) for node in late] + list(zip(nodes, numbering.ids, strict=False))
        self._take(settled)
        self._sightings.add_snapshot(snapshot, self._last.node_id if self._last else -1)
        self.current, self.is_saved = snapshot, False
        revoked = mistakable(numbering.before_losses, snapshot)
        return Update(snapshot, changed, self.has_reached(snapshot), settled, shared, revoked)

    def settle_announced(self, snapshot: Snapshot) -> Update:
        """Number the nodes after the last snapshot by their events, if those continue it."""
        numbering = number(
            self.pending,
            self._announced,
            list(map(self.announced_id, self.pending)),
            self._last,
            {},
        )
        continues = not numbering.broken and self.has_reached(snapshot)
        settled = list(zip(self.pending, numbering.ids, strict=False)) if continues else []
        self._take(settled)
        return Update(snapshot, False, continues, settled)

    def _lag_ns(self, node: Node) -> int:
        return self._last.stamp_ns - node.stamp_ns if self._last else -1

    def _is_late(self, node: Node) -> bool:
        return 0 <= self._lag_ns(node) < REORDERING_NS

    def _shared_ids(
        self,
        now: Snapshot,
        new: Snapshot,
        numbering: Numbering,
        first_new: int | None,
        rewound: bool,
    ) -> int | None:
        """Return None if `new` is the graph that `now` showed; else where the two part."""
        last, comparison = self._last, Comparison(now, new)
        if numbering.seamless and (not comparison.origin_moved or comparison.keeps_shape()):
            return None
        if self.is_rearranged(new):
            return None
        goes_on = self.is_saved and numbering.first_id == now.top + 1
        if goes_on and comparison.keeps_shape() and comparison.parting_id() is None:
            return None
        reused = last is not None and first_new is not None and first_new <= last.node_id
        if new.top < now.top or reused or self.is_saved:
            shared = 0 if rewound else shared_ids(now, new, first_new)
            return None if shared > now.top else shared
        suspect = numbering.broken and last is not None and not comparison.is_proven()
        return 0 if suspect or comparison.is_refuted() else None

    def _take(self, settled: list[tuple[Node, int | None]]) -> None:
        done = {node for node, _ in settled}
        self.pending = [node for node in self.pending if node not in done]
        self._sightings.forget_events(done)
        node, node_id = settled[-1] if settled else (None, None)
        if node and node_id is not None:
            self._last = Anchor(node_id, node.stamp_ns, self.announced_id(node) == node_id)
            self._sightings.forget_up_to(node_id)

    def _number(
        self,
        snapshot: Snapshot,
        nodes: list[Node],
        ends_at_top: bool,
        last: Anchor | None,
        past: Sightings,
    ) -> Numbering:
        if not nodes:
            return Numbering([])
        ids = anchors(
            nodes,
            self._announced,
            sight(nodes, snapshot, last.node_id if last else -1),
            past.places,
        )
        if ends_at_top:
            ids[-1] = snapshot.top
            # With a pose for every node, the first is node 0 even if later ones share its place.
            is_whole = last is None and len(nodes) == len(snapshot.ids) == snapshot.top + 1
            if (
                is_whole
                and nodes[0] not in self._announced
                and nodes[0].place == snapshot.first_place
            ):
                ids[0] = 0
        elif snapshot.top and not any(ids):  # a loaded graph often goes on from its node 0's place
            return Numbering([])
        return number(nodes, self._announced, ids, last, past.tops)
