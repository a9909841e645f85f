"""Takes the scans that no graph will place, once their mount is known, on to alignment."""

from collections import deque
from collections.abc import Callable

from caerlsm_ros.core.config import Config
from caerlsm_ros.placing.counters import Counters
from caerlsm_ros.placing.graph.node import MAX_WAITING
from caerlsm_ros.placing.mounts import Mounts
from caerlsm_ros.placing.scans.anchor import Shift
from caerlsm_ros.placing.scans.keyframes import KeyframeSelector
from caerlsm_ros.placing.trajectory.state import MapState
from caerlsm_ros.records.stamps import SECOND
from caerlsm_ros.records.types import Keyframe, LocatedScan

GRACE_NS = 15 * SECOND
"""How long a running slam_toolbox may stay silent: its graph comes every 10 s by default."""


class Graphless:
    """One for each map."""

    def __init__(
        self,
        config: Config,
        mounts: Mounts,
        counters: Counters,
        warn: Callable[[str], None],
        saved: MapState | None = None,
    ) -> None:
        self._mounts, self._counters = mounts, counters
        self._selector = KeyframeSelector(config, warn, saved.wall_map if saved else None)
        self._waiting: deque[LocatedScan] = deque(maxlen=MAX_WAITING)
        # A saved graph's map must not take in keyframes only because slam_toolbox is quiet.
        self.expects_graph = bool(config.pose_source == "auto" and saved and saved.graph.snapshot)
        self._first_ns: int | None = None

    def add(self, located: LocatedScan) -> list[Keyframe | Shift]:
        stamp_ns = located.scan.stamp_ns
        self._counters.dropped_no_mount += len(self._waiting) == MAX_WAITING
        self._waiting.append(located)
        self._first_ns = stamp_ns if self._first_ns is None else self._first_ns
        self.expects_graph &= abs(stamp_ns - self._first_ns) <= GRACE_NS
        return [] if self.expects_graph else self._select()

    def finish(self) -> list[Keyframe | Shift]:
        results = self._select() + self._selector.finish()
        self._counters.dropped_no_mount += len(self._waiting)
        self._waiting.clear()
        return results

    def _select(self) -> list[Keyframe | Shift]:
        results = []
        while self._waiting and (mount := self._mounts.of(self._waiting[0].scan.frame_id)):
            results += self._selector.place(self._waiting.popleft(), mount)
        return results
