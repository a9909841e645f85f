"""Settles poses against a snapshot: their ids, and whether it is still the same graph."""

from dataclasses import dataclass, field

import numpy as np

from caerlsm_ros.placing.graph.births import Birth
from caerlsm_ros.placing.graph.evidence import Evidence
from caerlsm_ros.placing.graph.lineage import Comparison, shared_ids
from caerlsm_ros.placing.graph.pairing import Anchor, Run, anchors, mistakable, number, sight
from caerlsm_ros.placing.graph.snapshot import Snapshot

REORDERING_NS = 5_000_000_000
"""A message that is older than an earlier one by less than this was merely overtaken."""


@dataclass(frozen=True, eq=False)
class Update:
    """One step of the graph."""

    snapshot: Snapshot
    changed: bool
    """Whether older nodes may have moved or gone."""
    confirmed: bool
    """Whether the poses that are still held are known to be newer than the snapshot."""
    births: list[tuple[Birth, int | None]] = field(default_factory=list)
    """With their ids, or None where in doubt."""
    shared_ids: int | None = None
    """If the graph was replaced: the id from which its nodes are others than before."""
    revoked: list[int] = field(default_factory=list)
    """Ids that were given out and have come into doubt."""


class Ledger:
    def __init__(self, saved: Snapshot | None) -> None:
        self.held: list[Birth] = []
        """The poses that no snapshot has settled, oldest first."""
        self.evidence = Evidence()
        self.current = saved
        self.is_saved = saved is not None
        """Whether `current` is from an earlier run, whose clock may have been another."""
        self._last: Anchor | None = None
        if saved:
            self.evidence.tops[saved.top] = -(2**63)

    def hold(self, birth: Birth) -> None:
        at = len(self.held)
        while at and 0 < self.held[at - 1].stamp_ns - birth.stamp_ns < REORDERING_NS:
            at -= 1
        self.held.insert(at, birth)

    def has_reached(self, snapshot: Snapshot) -> bool:
        return self._last is not None and self._last.node_id >= snapshot.top

    def is_rearranged(self, snapshot: Snapshot) -> bool:
        """Say whether the same nodes have moved with no pose since, as by a manual closure.

        Another graph would need the same ids and shape, and all its poses to be missing.
        """
        now = self.current
        if now is None or self.held or not np.array_equal(now.ids, snapshot.ids):
            return False
        return not snapshot.extends(now) and Comparison(now, snapshot).keeps_shape()

    def is_retraced(self, snapshot: Snapshot) -> bool:
        """Say whether new poses have made the whole graph again, as a restarted simulator may."""
        births = self.held[: len(snapshot.ids)]
        if len(births) < len(snapshot.ids) or 0 < snapshot.stamp_ns < births[-1].stamp_ns:
            return False
        places = [place for _, place in snapshot.places(slice(None))]
        return len(set(places)) > 2 and places == [birth.place for birth in births]

    def top_birth(self, snapshot: Snapshot) -> Birth | None:
        """Return the birth of the snapshot's newest node, if it is here beyond doubt."""
        place, top, last = snapshot.top_place, snapshot.top, self._last
        there = [b for b in self.held if b.place == place and b.announced in (None, top)]
        there = [birth for birth in there if not self._is_late(birth)]
        if not there:
            return None
        if announced := [birth for birth in there if birth.announced == top]:
            return announced[0]
        floor = last.node_id if last and last.node_id < top else -1
        if len(there) == 1 and sight(there, snapshot, floor)[place] == {top}:
            return there[0]
        # The robot turned on the spot: the count and the clock must both agree.
        index = top - floor - 1
        counted = self.held[index] if index < len(self.held) else None
        if counted not in there:
            return None
        return counted if not snapshot.stamp_ns or counted.stamp_ns <= snapshot.stamp_ns else None

    def settle(self, snapshot: Snapshot, births: list[Birth], ends_at_top: bool) -> Update:
        """Go on to a snapshot, and number as many of the oldest `births` as it allows."""
        now = self.current
        changed = now is None or not snapshot.extends(now)
        rewound = any(self._lag_ns(birth) >= REORDERING_NS for birth in births)
        late = [] if rewound else [birth for birth in births if self._is_late(birth)]
        births = [birth for birth in births if birth not in late]
        run = _pair(snapshot, births, ends_at_top, self._last, self.evidence)
        shared = None
        if now and (changed or (run.broken and (now.top == 0 or self.is_retraced(snapshot)))):
            afresh = _pair(snapshot, births, ends_at_top, None, Evidence())
            shared = self._shared_ids(now, snapshot, run, afresh.first_id, rewound and ends_at_top)
            if shared is not None:
                run, self._last = afresh, None
                self.evidence.forget_snapshots()
        settled = [(birth, None) for birth in late] + list(zip(births, run.ids, strict=False))
        self._take(settled)
        self.evidence.add_snapshot(snapshot, self._last.node_id if self._last else -1)
        self.current, self.is_saved = snapshot, False
        revoked = mistakable(run.before_losses, snapshot)
        return Update(snapshot, changed, self.has_reached(snapshot), settled, shared, revoked)

    def settle_announced(self, snapshot: Snapshot) -> Update:
        """Number the births after the last snapshot by their events, if those continue it."""
        run = number(self.held, [birth.announced for birth in self.held], self._last, {})
        continues = not run.broken and self.has_reached(snapshot)
        settled = list(zip(self.held, run.ids, strict=False)) if continues else []
        self._take(settled)
        return Update(snapshot, False, continues, settled)

    def _lag_ns(self, birth: Birth) -> int:
        return self._last.stamp_ns - birth.stamp_ns if self._last else -1

    def _is_late(self, birth: Birth) -> bool:
        return 0 <= self._lag_ns(birth) < REORDERING_NS

    def _shared_ids(
        self, now: Snapshot, new: Snapshot, run: Run, first_born: int | None, rewound: bool
    ) -> int | None:
        """Return None if `new` is the graph that `now` showed; else where the two part."""
        last, comparison = self._last, Comparison(now, new)
        if run.seamless and (not comparison.origin_moved or comparison.keeps_shape()):
            return None
        if self.is_rearranged(new):
            return None
        goes_on = self.is_saved and run.first_id == now.top + 1
        if goes_on and comparison.keeps_shape() and comparison.parting_id() is None:
            return None
        reused = last is not None and first_born is not None and first_born <= last.node_id
        if new.top < now.top or reused or self.is_saved:
            shared = 0 if rewound else shared_ids(now, new, first_born)
            return None if shared > now.top else shared
        suspect = run.broken and last is not None and not comparison.is_proven()
        return 0 if suspect or comparison.is_refuted() else None

    def _take(self, settled: list[tuple[Birth, int | None]]) -> None:
        done = {birth for birth, _ in settled}
        self.held = [birth for birth in self.held if birth not in done]
        self.evidence.forget_events(done)
        birth, node_id = settled[-1] if settled else (None, None)
        if birth and node_id is not None:
            self._last = Anchor.of(birth, node_id)
            self.evidence.forget_up_to(node_id)


def _pair(
    snapshot: Snapshot, births: list[Birth], ends_at_top: bool, last: Anchor | None, past: Evidence
) -> Run:
    if not births:
        return Run([])
    ids = anchors(births, sight(births, snapshot, last.node_id if last else -1), past.sightings)
    if ends_at_top:
        ids[-1] = snapshot.top
        # With a pose for every node, the first is node 0 even if later ones share its place.
        is_whole = last is None and len(births) == len(snapshot.ids) == snapshot.top + 1
        if is_whole and births[0].announced is None and births[0].place == snapshot.first_place:
            ids[0] = 0
    elif snapshot.top and not any(ids):  # a loaded graph often goes on from where its node 0 lies
        return Run([])
    return number(births, ids, last, past.tops)
