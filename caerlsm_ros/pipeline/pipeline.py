"""Turns the records of a robot into a wall map. The node and `caerlsm map` both drive this."""

import dataclasses
import warnings
from collections import deque
from collections.abc import Callable, Iterable
from typing import Protocol

import numpy as np

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import Floats, Ints, Pose
from caerlsm_ros.core.mapper import Mapper
from caerlsm_ros.core.scan import Scan
from caerlsm_ros.pipeline.heap import trim_heap
from caerlsm_ros.placing.counters import Counters
from caerlsm_ros.placing.edits import Correction, Edit, PlacedScan, Restart
from caerlsm_ros.placing.placer import Placer
from caerlsm_ros.placing.scans.fit import Fit, FitMonitor
from caerlsm_ros.placing.trajectory.state import MapState
from caerlsm_ros.records.types import Record

_LARGE_CORRECTION = 10_000


class Observer(Protocol):
    """Is told all that the mapper is told."""

    def add_scan(self, key: int, scan: Scan, laser_pose: Pose, /) -> None: ...

    def update_poses(self, keys: Ints, laser_poses: Floats, /) -> None: ...

    def reset(self) -> None: ...


class Pipeline:
    """Feed it from one thread; any thread may read `mapper`.

    `resume` is a saved state to go on from (ValueError if inconsistent). `on_reset` gets the old
    map, unless it has no walls, whenever a new one begins. `warn` is told what was odd.
    """

    def __init__(
        self,
        config: Config,
        *,
        resume: MapState | None = None,
        on_reset: Callable[[MapState], None] | None = None,
        observer: Observer | None = None,
        warn: Callable[[str], None] = lambda _: None,
    ) -> None:
        self.mapper = _resumed(resume, config, warn) if resume else Mapper(config)
        self.revision = 0
        """Rises whenever the map changes. Whoever draws or saves the map watches it."""
        self._monitor = FitMonitor(config.max_range, warn)
        self._placer = Placer(config, resume, self._monitor.relay)
        self._edits: deque[Edit] = deque()
        self._mappers = {0: self.mapper}
        self._config, self._on_reset, self._observer = config, on_reset, observer
        self._warn = warn

    def feed(self, record: Record, *, hurried: bool = False) -> None:
        """Take a record. A `hurried` scan is mapped only if it becomes a node of the graph."""
        self._apply(self._placer.place(record, hurried))

    def feed_all(self, batch: Iterable[Record]) -> None:
        """Take several records. That is faster, since each stage stays in the processor's cache."""
        self._apply(edit for record in batch for edit in self._placer.place(record, False))

    def finish(self) -> None:
        """Map or count all that still waits, since no more records will come."""
        self._apply(self._placer.finish())
        self.review_fit()

    def review_fit(self, now: float | None = None) -> Fit:
        """Hold the scans against the map: a few each second at the time `now`, or else all."""
        self._monitor.review(self.mapper.segments(), self.source, now)
        return self.fit

    @property
    def fit(self) -> Fit:
        """As last reviewed."""
        return self._monitor.fit

    def reset(self) -> None:
        """Start a new map, while SLAM goes on."""
        self._apply(self._placer.reset())

    def _apply(self, edits: Iterable[Edit]) -> None:
        """The whole job: each scan that was placed is merged, and each correction adjusts."""
        # Placing runs to its end first, so that an error below cannot leave it half done.
        self._edits.extend(edits)
        while self._edits:
            edit = self._edits.popleft()
            try:
                match edit:
                    case PlacedScan(key, scan, laser_pose):
                        self.mapper.add_scan(key, scan, laser_pose)
                    case Correction(keys, laser_poses):
                        self.mapper.update_poses(keys, laser_poses)
                        if len(keys) > _LARGE_CORRECTION:
                            trim_heap()
                    case Restart():
                        self._restart(edit)
            except MemoryError:
                self._edits.appendleft(edit)  # placing counts on it, so it is tried again
                raise
            self.revision += 1
            _tell(self._monitor, edit)
            if self._observer:
                _tell(self._observer, edit)

    @property
    def counters(self) -> Counters:
        return self._placer.counters

    @property
    def source(self) -> str:
        """`pose_graph`, `markers`, `tf` or `scans`; with `auto`, `none` until a pose has come."""
        return self._placer.source

    @property
    def wants_tf(self) -> bool:
        """Whether LocatedScan records are of any use."""
        return self._placer.wants_tf

    def state(self) -> MapState:
        self._apply(())
        return MapState(self.mapper.snapshot(), self._placer.state())

    def trajectory(self) -> list[tuple[int, int, float, float, float]]:
        """Return id, scan stamp, x, y and yaw of the base at each mapped node of the graph."""
        return self._placer.state().trajectory()

    def _restart(self, restart: Restart) -> None:
        old, returning, finished = self.mapper, self._mappers.get(restart.number), None
        if restart.finished and self._on_reset and len(old.segments()):
            finished = MapState(old.snapshot(), restart.finished)
        self.mapper = returning or Mapper(self._config)
        self._mappers = {number: self._mappers[number] for number in restart.shelved}
        self._mappers[restart.number] = self.mapper
        if finished and self._on_reset:
            self._on_reset(finished)
        if returning:
            self._warn("slam_toolbox has loaded the graph of an earlier map, so its walls are back")


def _tell(observer: Observer, edit: Edit) -> None:
    match edit:
        case PlacedScan():
            observer.add_scan(edit.key, edit.scan, edit.laser_pose)
        case Correction():
            observer.update_poses(edit.keys, edit.laser_poses)
        case Restart():
            observer.reset()


def _resumed(state: MapState, config: Config, warn: Callable[[str], None]) -> Mapper:
    wall_map = dataclasses.replace(state.wall_map, node_ids=np.arange(len(state.wall_map.poses)))
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        mapper = Mapper.from_snapshot(wall_map, config)
    for note in notes:
        warn(str(note.message))
    return mapper
