"""Finds a node's scan when slam_toolbox read the scans from a filter that stamps them anew.

The nearest stamp is right only if the filter shifts them by less than half a period. So each of
the few scans around it is tried: the right one makes consecutive nodes see the same surfaces.
"""

import numpy as np

from caerlsm_ros.core.geometry import Ints, Pose
from caerlsm_ros.core.scan import Scan
from caerlsm_ros.core.surfaces import Surfaces

STEPS = (0, -1, 1, -2, 2, -3, 3)
"""The scans that are tried, counted from the nearest."""
_MARGIN = 0.1
"""How much better, summed over the nodes, another step must fit than the one in use."""


class Restamping:
    def __init__(self, max_range: float) -> None:
        self.shift_ns = 0
        """By how much the last node's stamp was later than its scan's."""
        self._offset_ns: int | None = None
        self._best = 0
        self._fits = np.zeros(len(STEPS))
        self._previous = [Surfaces(max_range) for _ in STEPS]

    def candidates(self, stamp_ns: int, stamps: Ints) -> list[int] | None:
        """Return the stamps of the scans to try; none if it has no scan, None if it must wait."""
        stamps = np.unique(stamps)
        target = stamp_ns - (self._offset_ns or 0)
        nearest, reach = int(np.abs(stamps - target).argmin()), max(STEPS)
        if nearest + reach >= len(stamps):
            return None
        period = np.median(np.diff(stamps[max(nearest - reach, 0) : nearest + reach + 1]))
        if abs(stamps[nearest] - target) > 0.6 * period:
            return []
        # Aiming at the scan itself keeps the count steady when the shift is half a period.
        self._offset_ns = stamp_ns - int(stamps[nearest])
        return [int(stamps[max(nearest + step, 0)]) for step in STEPS]

    def choose(self, stamp_ns: int, scans: list[tuple[int, Scan]], laser_pose: Pose) -> int:
        """Return the index of the candidate that belongs to the node, given each with its stamp."""
        for index, (surfaces, (_, scan)) in enumerate(zip(self._previous, scans, strict=True)):
            self._fits[index] += surfaces.fit(scan, laser_pose)
            surfaces.clear()
            surfaces.add_scan(scan, laser_pose)
        if self._fits.max() > self._fits[self._best] + _MARGIN:
            self._best = int(self._fits.argmax())
        self.shift_ns = stamp_ns - scans[self._best][0]
        return self._best
