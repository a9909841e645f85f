"""Ends one map and begins the next, when the graph or the source of poses is replaced."""

from collections.abc import Callable, Iterable

from caerlsm_ros.core.config import Config
from caerlsm_ros.placing.counters import Counters
from caerlsm_ros.placing.graph.births import Birth, ScanFinder
from caerlsm_ros.placing.graph.graph_map import Observer
from caerlsm_ros.placing.graph.ledger import Update
from caerlsm_ros.placing.graph.lineage import shared_ids
from caerlsm_ros.placing.graph.session import Session
from caerlsm_ros.placing.graph.state import KEYFRAME, UNPAIRED, MapState
from caerlsm_ros.placing.scans.keyframes import GRACE_NS


class Sessions:
    def __init__(
        self,
        config: Config,
        counters: Counters,
        resume: MapState | None,
        on_reset: Callable[[MapState], None] | None,
        observer: Observer | None,
    ) -> None:
        self.current = Session(config, counters, observer, resume)
        self.finder = ScanFinder(config, counters, lambda birth: self.current.complete(birth))
        self._config, self._counters = config, counters
        self._on_reset, self._observer = on_reset, observer
        self._dormant: Session | None = None
        """A resumed map whose graph slam_toolbox may yet be told to load."""
        self._past_revisions = 0

    @property
    def revision(self) -> int:
        return self._past_revisions + self.current.map.revision

    def apply(self, update: Update, held: list[Birth]) -> None:
        births = [*(birth for birth, _ in update.births), *held]
        if update.shared_ids:
            self.current.map.cut_off(update.shared_ids)
        elif update.shared_ids == 0:
            self._begin(self._session_of(update), births, keep_old=True)
        elif self._began_in_doubt(update):
            self._begin(None, births, keep_old=False)
        self.current.apply(update)

    def reset(self) -> None:
        self.finder.give_up()
        self._dormant = None
        self._begin(None, (), keep_old=True)

    def leave_tf(self) -> None:
        """Replace a map that was begun from TF, now that slam_toolbox is there."""
        self.finder.give_up(lambda birth: birth.from_tf)
        old = self.current
        if old.map.mapped and old.has_only(KEYFRAME):
            first, last = old.map.table.rows["stamp_ns"][[0, -1]].tolist()
            self._begin(None, (), keep_old=old.resumed or abs(last - first) > GRACE_NS)

    def _began_in_doubt(self, update: Update) -> bool:
        """Say whether the map so far hangs on no known node, so that it cannot follow closures."""
        return (
            not self.current.resumed
            and any(birth.merged and node_id is None for birth, node_id in update.births[:1])
            and self.current.has_only(UNPAIRED)
        )

    def _session_of(self, update: Update) -> Session | None:
        """Return the dormant map if the new graph is its own."""
        dormant = self._dormant
        saved = dormant.map.snapshot if dormant else None
        first = next((node_id for _, node_id in update.births if node_id is not None), None)
        if dormant and saved and (shared := shared_ids(saved, update.snapshot, first)):
            for birth in dormant.unpaired():
                dormant.give_up(birth)
            dormant.map.cut_off(shared)
            self._dormant = None
            return dormant
        if self.current.resumed:
            self._dormant = self.current
        return None

    def _begin(self, session: Session | None, births: Iterable[Birth], keep_old: bool) -> None:
        old = self.current.map
        if not keep_old:
            self._counters.nodes -= old.mapped
        elif old.mapped:
            self._counters.resets += 1
            if self._on_reset and len(old.mapper.segments()):
                self._on_reset(old.state())
        if self._observer:
            self._observer.reset()
        self.finder.give_up(lambda birth: birth.row is not None)
        self._past_revisions = self.revision + 1
        self.current = session or Session(self._config, self._counters, self._observer)
        for birth in births:
            birth.row, birth.merged = None, False
            self.current.repeats.add(birth.stamp_ns, birth.pose)
