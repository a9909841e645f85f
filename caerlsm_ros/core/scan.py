"""One sweep of a planar lidar."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from caerlsm_ros.core.arguments import floats, shape_of
from caerlsm_ros.core.geometry import Floats

MAX_BEAMS = 100_000


@dataclass(frozen=True, eq=False, init=False)
class Scan:
    """Ranges in the laser's frame; beam i points at `angle_min + i * angle_increment`.

    The increment may be negative. A reading counts if it is positive and lies in
    [range_min, range_max); anything else, NaN and infinity included, is no return.
    """

    ranges: Floats
    angle_min: float
    angle_increment: float
    range_min: float
    range_max: float

    def __init__(
        self,
        ranges: ArrayLike,
        angle_min: float,
        angle_increment: float,
        range_min: float = 0.0,
        range_max: float = math.inf,
    ) -> None:
        _check_shape(shape_of(ranges) or (0,))  # before it is read
        ranges = floats(ranges, "ranges", copy=True)
        _check_shape(ranges.shape)
        if not (abs(angle_min) <= 1000.0 and abs(angle_increment) <= math.tau):
            raise ValueError(
                f"angle_min {angle_min} and angle_increment {angle_increment} must be radians"
            )
        if abs(angle_increment) < 1e-9 and len(ranges) > 1:
            raise ValueError("angle_increment is zero, so every beam points the same way")
        if not (_is_number(range_min) and _is_number(range_max)):
            raise ValueError("range_min and range_max must be numbers")
        vars(self).update(
            ranges=ranges,
            angle_min=float(angle_min),
            angle_increment=float(angle_increment),
            range_min=float(range_min),
            range_max=float(range_max),
        )

    def mirrored(self) -> "Scan":
        """Return the scan of an upside-down laser as an upright one would report it."""
        return Scan(
            self.ranges, -self.angle_min, -self.angle_increment, self.range_min, self.range_max
        )

    def points(self, max_range: float = math.inf) -> Floats:
        """Return the returns nearer than `max_range` as points (N, 2) in the laser's frame."""
        ranges, limit = self.ranges, min(self.range_max, max_range)
        beams = np.flatnonzero((ranges > 0.0) & (ranges >= self.range_min) & (ranges < limit))
        angles = self.angle_min + self.angle_increment * beams
        return np.column_stack((ranges[beams] * np.cos(angles), ranges[beams] * np.sin(angles)))


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) != 1:
        raise ValueError(f"ranges must be one row of numbers, not of shape {shape}")
    if shape[0] > MAX_BEAMS:
        raise ValueError(f"a scan has {shape[0]} beams; the limit is {MAX_BEAMS}")


def _is_number(value: float) -> bool:
    try:
        return not math.isnan(value)
    except OverflowError:
        return False
