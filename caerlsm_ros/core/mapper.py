"""The mapper: scans and poses in, walls out."""

import copy
import dataclasses
import operator
import os
import warnings
from collections.abc import Sequence

from numpy.typing import ArrayLike

from caerlsm_ros.core.arguments import ids_and_poses
from caerlsm_ros.core.config import Config
from caerlsm_ros.core.extraction import ExtractedScan
from caerlsm_ros.core.forking import fork_safe_lock
from caerlsm_ros.core.geometry import Floats
from caerlsm_ros.core.locating import locate_on_walls
from caerlsm_ros.core.native.engine import Engine
from caerlsm_ros.core.native.reading import read_lines_near, read_segments, read_walls
from caerlsm_ros.core.restoring import check_consistent, restored_engine, resume_notes, same_rules
from caerlsm_ros.core.scan import Scan
from caerlsm_ros.core.snapshots import snapshot_of
from caerlsm_ros.core.surfaces import Location
from caerlsm_ros.core.walls import WallMap, Walls

MAX_DEFAULT_THREADS = 8


class Mapper:
    """Builds a wall map. A pose (x, y, yaw) places the laser, not the base, in the map.

    Any thread may call any method. A call that raises leaves the map as it was.
    """

    def __init__(self, config: Config | None = None) -> None:
        if not isinstance(config, Config | None):
            raise TypeError(f"need Config(...) or Config.preset(name), not {type(config).__name__}")
        self._config = Config() if config is None else config
        self._threads = self._config.threads or min(_usable_cores(), MAX_DEFAULT_THREADS)
        self._engine = Engine(self._config, self._threads)
        self._lock = fork_safe_lock()
        self._resumed: WallMap | None = None

    @classmethod
    def from_snapshot(cls, wall_map: WallMap, config: Config | None = None) -> "Mapper":
        """Go on from a snapshot or a loaded map, with its settings unless others are given.

        Warns if those give the map another frame, or show again what was seen through.
        """
        check_consistent(wall_map)
        self = cls(wall_map.config if config is None else config)
        for note in resume_notes(wall_map, self._config):
            warnings.warn(note, stacklevel=2)
        self._engine = restored_engine(wall_map, self._config, self._threads)
        if same_rules(wall_map.config, self._config):
            self._resumed = dataclasses.replace(copy.deepcopy(wall_map), config=self._config)
        return self

    def __copy__(self) -> "Mapper":
        """Return a mapper that goes on from here by itself."""
        twin = type(self).__new__(type(self))
        with self._lock:
            vars(twin).update(vars(self), _engine=self._engine.copy())
        twin._lock = fork_safe_lock()
        return twin

    def __deepcopy__(self, memo: object) -> "Mapper":
        return self.__copy__()

    @property
    def config(self) -> Config:
        return self._config

    def add_scan(self, node_id: int, scan: Scan, pose: Sequence[float] | Floats) -> None:
        """Extract a scan's segments and merge them into the map (OTM-ILSM)."""
        if not isinstance(scan, Scan):
            raise TypeError(f"scan must be a Scan, not {type(scan).__name__}")
        is_extracted = isinstance(scan, ExtractedScan) and scan.config in (self._config,)
        rows = vars(scan)["rows"] if is_extracted else None
        try:
            if len(pose) != 3:
                raise ValueError(f"a pose is (x, y, yaw), not {len(pose)} numbers")
            node_id, x, y, yaw = operator.index(node_id), pose[0], pose[1], pose[2]
            with self._lock:
                self._working_engine().add_scan(node_id, scan, rows, x, y, yaw)
        except (OverflowError, LookupError):
            raise ValueError("need an id of at most 64 bits and a finite (x, y, yaw)") from None

    def update_poses(self, node_ids: ArrayLike, poses: ArrayLike) -> None:
        """Move nodes, given as arrays (N,) and (N, 3), and fuse their walls again (MP-GMA).

        Nodes that are not named stay where they are. Ids that have no scan are ignored.
        """
        ids, rows = ids_and_poses(node_ids, poses)
        with self._lock:
            self._working_engine().update_poses(ids, rows)

    def locate(self, scan: Scan, guess: Sequence[float] | Floats) -> Location:
        """Return the `pose` near `guess` at which the scan lies best on the map, and its `fit`."""
        return locate_on_walls(self._lines_near, scan, guess, self._config.max_range)

    def segments(self) -> Floats:
        """Return the walls as rows x1, y1, x2, y2, with free space on their left."""
        with self._lock:
            stored = self._stored()
            return stored.walls.segments.copy() if stored else read_segments(self._engine)

    def walls(self) -> Walls:
        """Return the rows of `segments` with their ids, observation counts and uncertainties."""
        with self._lock:
            stored = self._stored()
            return copy.deepcopy(stored.walls) if stored else Walls(*read_walls(self._engine))

    def polylines(self) -> list[Floats]:
        """Return each chain of joined walls as vertices (N, 2); a ring repeats its first."""
        return self.walls().polylines()

    def snapshot(self) -> WallMap:
        """Return a copy of the whole map: walls, observations and poses."""
        with self._lock:
            stored = self._stored()
            return copy.deepcopy(stored) if stored else snapshot_of(self._engine, self._config)

    def _lines_near(self, x: float, y: float, radius: float) -> Floats:
        with self._lock:
            return read_lines_near(self._working_engine(), x, y, radius)

    def _stored(self) -> WallMap | None:
        """Return the map that was resumed, as long as nothing has changed."""
        if self._engine.changed:
            self._resumed = None
        return self._resumed

    def _working_engine(self) -> Engine:
        """After a lack of memory, resume from what the engine still holds."""
        stored = self._stored()
        if self._engine.failed:
            stored = stored or snapshot_of(self._engine, self._config)
            self._engine = restored_engine(stored, self._config, self._threads)
            self._resumed = stored
        return self._engine


def wall_map_of(source: Mapper | WallMap) -> WallMap:
    """Return a mapper's snapshot, or the map itself, or raise TypeError."""
    if not isinstance(source, Mapper | WallMap):
        raise TypeError(f"need a Mapper or a WallMap, not {type(source).__name__}")
    return source.snapshot() if isinstance(source, Mapper) else source


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
