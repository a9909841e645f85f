"""One map, from its first node until SLAM starts over: which births enter it, and when."""

from itertools import zip_longest

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import compose, invert, transform
from caerlsm_ros.placing.counters import Counters
from caerlsm_ros.placing.graph.agreement import agrees
from caerlsm_ros.placing.graph.births import Birth
from caerlsm_ros.placing.graph.graph_map import GraphMap, Observer
from caerlsm_ros.placing.graph.heap import trim_heap
from caerlsm_ros.placing.graph.ledger import Update
from caerlsm_ros.placing.graph.repeats import Repeats
from caerlsm_ros.placing.graph.state import KEYFRAME, LOOSE, UNPAIRED, MapState

_MAX_UNCHECKED = 20
"""A node says nothing of the graph at more than this many nodes before it."""
_LARGE_MAP = 2000


class Session:
    def __init__(
        self,
        config: Config,
        counters: Counters,
        observer: Observer | None,
        saved: MapState | None = None,
    ) -> None:
        self.map = GraphMap(config, observer, saved)
        self.repeats = Repeats()
        self.resumed = saved is not None
        self._counters = counters
        rows = self.map.table.rows
        for stamp_ns, pose in zip(rows["stamp_ns"].tolist(), rows["birth"].tolist(), strict=True):
            self.repeats.add(stamp_ns, pose)

    def unpaired(self) -> list[Birth]:
        """Return the nodes that were merged before a snapshot showed them."""
        rows = self.map.table.rows
        return [
            Birth(
                int(rows["stamp_ns"][row]), tuple(rows["birth"][row].tolist()), row=row, merged=True
            )
            for row in (rows["id"] == UNPAIRED).nonzero()[0].tolist()
        ]

    def has_only(self, kind: int) -> bool:
        """Say whether every node is of this kind, such as KEYFRAME."""
        return bool((self.map.table.rows["id"] == kind).all())

    def complete(self, birth: Birth) -> None:
        """Take a birth whose scan and mount are now known."""
        if birth.from_tf:
            self.map.place(birth, KEYFRAME)
        if birth.row is not None:
            self._merge(birth)

    def merge_early(self, held: list[Birth]) -> None:
        """Merge the births that no snapshot has shown yet, if the newest fits the map.

        One born after a closure is already corrected while the map is not, so it does not fit,
        and waits for the snapshot.
        """
        waiting: list[Birth] = []
        for birth in reversed(held):
            if birth.merged or len(waiting) > _MAX_UNCHECKED:
                break
            waiting.insert(0, birth)
        if len(waiting) > _MAX_UNCHECKED:
            return
        while waiting and waiting[-1].scan is None:
            waiting.pop()
        if waiting and self.map.fits(waiting[-1], len(waiting)):
            for birth in waiting:
                if birth.scan and not self.repeats.was_mapped(birth.stamp_ns):
                    self.map.place(birth, UNPAIRED)
                    self._merge(birth)

    def apply(self, update: Update) -> None:
        """Pair the births, move the map, and then merge the births that waited for that."""
        rows = []
        for birth, node_id in update.births:
            if node_id is None:
                self.give_up(birth)
            else:
                self.map.place(birth, node_id)
                rows.append(birth.row or 0)
        if not (rows or update.changed):
            self.map.snapshot = update.snapshot
            return
        removed, moved = self.map.follow(
            update.snapshot, None if update.changed else rows, update.confirmed
        )
        self._counters.removed += removed
        self._counters.closures += moved
        waiting = [birth for birth, node_id in update.births if node_id is not None]
        if moved and removed:
            self._place_removed(waiting)
        for birth in waiting:
            if birth.scan and birth.row is not None and not birth.merged:
                self._merge(birth)
        if moved and self.map.mapped > _LARGE_MAP:
            trim_heap()
        if update.revoked:
            self._counters.dropped_in_doubt += self.map.loosen(update.revoked)

    def give_up(self, birth: Birth) -> None:
        """Count a birth whose node cannot be told. If it was merged, it follows a neighbour."""
        self._counters.dropped_in_doubt += 1
        if birth.row is not None:
            self.map.place(birth, LOOSE)

    def merge_blindly(self, birth: Birth, node_id: int) -> None:
        """Take a birth at its word, for want of any graph."""
        self.map.place(birth, node_id)
        if birth.scan and not birth.merged:
            self._merge(birth)

    def _place_removed(self, births: list[Birth]) -> None:
        """Place each node that came and went around a closure by the next, if the two agree."""
        rows = self.map.table.rows
        for birth, later in reversed(list(zip_longest(births, births[1:]))):
            if birth.merged or rows["id"][birth.row] != LOOSE:
                continue
            seen = transform(birth.pose, birth.segments)
            if (
                later
                and later.row is not None
                and agrees(seen, transform(later.pose, later.segments), 0)
            ):
                step = compose(invert(later.pose), birth.pose)
                rows["pose"][birth.row] = compose(rows["pose"][later.row], step)
            else:
                self._counters.dropped_in_doubt += 1
                birth.row = None

    def _merge(self, birth: Birth) -> None:
        if self.repeats.was_mapped(birth.stamp_ns):
            self._counters.dropped_repeats += 1
            return
        self.map.merge(birth)
        self.repeats.note_mapped(birth.stamp_ns)
        self._counters.nodes += 1
