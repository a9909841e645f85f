"""Everything that a laser has seen, clutter included, and where a scan lies best on it."""

import math
from typing import NamedTuple

import numpy as np

from caerlsm_ros.core.geometry import Floats, Pose
from caerlsm_ros.core.native.cloud import Cloud
from caerlsm_ros.core.native.registration import Registration
from caerlsm_ros.core.native.surfels import Surfels
from caerlsm_ros.core.scan import Scan

NEAR = 0.15
"""Metres by which a good guess misplaces a scan's points."""
FAR = 0.4
"""The same for a rough one."""


class Location(NamedTuple):
    """Where a scan lies best."""

    pose: Pose
    fit: float
    """0 to 1: the share of the scan that lies on what is known, less for what lies a little off."""


class Surfaces:
    """A store of surfaces in which the oldest stay. Poses are the laser's. Not thread-safe."""

    def __init__(self, max_range: float) -> None:
        self.max_range = max_range
        self._surfels, self._cloud = Surfels(), Cloud()
        self._registration = Registration(self._surfels, self._cloud)
        self._scan: Scan | None = None

    def __len__(self) -> int:
        return self._surfels.count

    def clear(self) -> None:
        self._surfels.clear()

    def add_scan(self, scan: Scan, pose: Pose) -> None:
        """Add what the scan sees and the store lacks."""
        self._read(scan)
        self._surfels.add_cloud(self._cloud, *pose)

    def add_walls(self, segments: Floats) -> None:
        """Add rows x1, y1, x2, y2 with free space on their left."""
        self._surfels.add_walls(np.ascontiguousarray(segments, dtype=np.float64))

    def locate(self, scan: Scan, guess: Pose, error: float = NEAR) -> Location:
        """Lay a scan on the surfaces. The guess decides whatever they leave open."""
        self._read(scan)
        x, y, yaw, fit = self._registration.locate(*guess, error)
        return Location((x, y, math.remainder(yaw, math.tau)), fit)

    def fit(self, scan: Scan, pose: Pose) -> float:
        """Return the fit of a scan at exactly this pose."""
        self._read(scan)
        return self._registration.fit_at(*pose)

    def move(self, origin: Pose) -> None:
        """Move everything as one piece, so that the origin goes to this pose."""
        self._surfels.move(*origin)

    def _read(self, scan: Scan) -> None:
        if scan is not self._scan:  # a scan is often tried from several guesses, then added
            self._scan = None
            limit = min(scan.range_max, self.max_range)
            step = scan.angle_increment
            self._cloud.read(scan.ranges, scan.angle_min, step, scan.range_min, limit)
            self._scan = scan
