"""The mapper: scans and poses in, walls out."""

import contextlib
import copy
import dataclasses
import operator
import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import ArrayLike

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.extraction import ExtractedScan
from caerlsm_ros.core.geometry import Floats
from caerlsm_ros.core.native.engine import Engine
from caerlsm_ros.core.restoring import check_consistent, restored_engine, same_rules
from caerlsm_ros.core.scan import Scan
from caerlsm_ros.core.walls import Observations, WallMap, Walls

MAX_DEFAULT_THREADS = 8


class Mapper:
    """Builds a wall map. A pose (x, y, yaw) places the laser, not the base, in the map.

    Any thread may call any method. A call that raises leaves the map as it was.
    """

    def __init__(self, config: Config | None = None) -> None:
        if not isinstance(config, Config | None):
            raise TypeError(f"need Config(...) or Config.preset(name), not {config!r}")
        self._config = Config() if config is None else config
        self._engine = Engine(self._config)
        self._lock = threading.Lock()
        self._helpers = (self._config.threads or min(_usable_cores(), MAX_DEFAULT_THREADS)) - 1
        self._pool = ThreadPoolExecutor(max(self._helpers, 1), "caerlsm-adjust")
        self._loaded: WallMap | None = None
        """The map that was resumed, until something changes."""

    @classmethod
    def from_snapshot(cls, wall_map: WallMap, config: Config | None = None) -> "Mapper":
        """Go on from a snapshot or a loaded map, with its settings unless others are given."""
        check_consistent(wall_map)
        self = cls(wall_map.config if config is None else config)
        self._engine = restored_engine(wall_map, self._config)
        if same_rules(wall_map.config, self._config):
            self._loaded = dataclasses.replace(copy.deepcopy(wall_map), config=self._config)
        return self

    @property
    def config(self) -> Config:
        return self._config

    def add_scan(self, node_id: int, scan: Scan, pose: Sequence[float] | Floats) -> None:
        """Extract a scan's segments and merge them into the map (OTM-ILSM)."""
        if not isinstance(scan, Scan):
            raise TypeError(f"scan must be a Scan, not {type(scan).__name__}")
        if len(pose) != 3:
            raise ValueError(f"a pose is (x, y, yaw), not {len(pose)} numbers")
        rows = None
        if isinstance(scan, ExtractedScan) and scan.config in (self._config,):  # identity first
            rows = scan.rows
        with self._lock:
            self._engine.add_scan(operator.index(node_id), scan, rows, pose[0], pose[1], pose[2])
            self._loaded = None

    def update_poses(self, node_ids: ArrayLike, poses: ArrayLike) -> None:
        """Move nodes, given as arrays (N,) and (N, 3), and fuse their walls again (MP-GMA).

        Nodes that are not named stay where they are. Ids that have no scan are ignored.
        """
        ids, rows = np.asarray(node_ids), np.ascontiguousarray(poses, dtype=np.float64)
        if ids.size == rows.size == 0:
            return
        if ids.ndim != 1 or rows.shape != (len(ids), 3):
            raise ValueError(f"need ids (N,) and poses (N, 3), not {ids.shape} and {rows.shape}")
        whole_floats = ids.dtype.kind == "f" and ((ids == np.rint(ids)) & (abs(ids) < 2**53)).all()
        if ids.dtype.kind not in "iu" and not whole_floats:
            raise ValueError("node ids must be whole numbers")
        with self._lock:
            self._engine.update_poses(np.ascontiguousarray(ids, dtype=np.int64), rows, self._share)
            self._loaded = None

    def segments(self) -> Floats:
        """Return the walls as rows x1, y1, x2, y2, with free space on their left."""
        with self._lock:
            return self._loaded.walls.segments.copy() if self._loaded else self._engine.segments()

    def walls(self) -> Walls:
        """Return the rows of `segments` with their ids, observation counts and uncertainties."""
        with self._lock:
            return (
                copy.deepcopy(self._loaded.walls) if self._loaded else Walls(*self._engine.walls())
            )

    def polylines(self) -> list[Floats]:
        """Return each chain of joined walls as vertices (N, 2); a ring repeats its first."""
        return self.walls().polylines()

    def snapshot(self) -> WallMap:
        """Return a copy of the whole map: walls, observations and poses."""
        with self._lock:
            if self._loaded:
                return copy.deepcopy(self._loaded)
            walls = Walls(*self._engine.walls())
            node_ids, poses = self._engine.nodes()
            segments, table = self._engine.originals()
            next_wall_id = self._engine.next_wall_id()
        nodes, points, clusters, supported = np.ascontiguousarray(table.T)
        supported[~np.isin(supported, walls.ids)] = -1
        observations = Observations(segments, nodes, points, clusters)
        return WallMap(self._config, walls, node_ids, poses, observations, supported, next_wall_id)

    def _share(self, work: Callable[[], None]) -> None:
        with contextlib.suppress(RuntimeError):  # no thread to be had: the caller does it all
            for _ in range(self._helpers):
                self._pool.submit(work)


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
