"""The records of surfel_records.pxd, as mypy and a reader should see them."""

from dataclasses import dataclass
from math import atan2 as atan2
from math import cos as cos
from math import fabs as fabs
from math import sin as sin
from math import sqrt as sqrt
from typing import Any, TypeAlias

from caerlsm_ros.core.native.records import Vector as Vector

@dataclass
class Spot:
    """A point of a surface, and the unit normal on the side from which it was seen."""

    x: float
    y: float
    nx: float
    ny: float

class Surfel:
    """A stored spot: the mean of its first sightings."""

    x: float
    y: float
    nx: float
    ny: float
    weight: float
    """Of all the sightings that it is the mean of."""
    born: float
    """How far the laser had travelled when it first saw it."""
    def __init__(self, spot: Spot, weight: float, born: float) -> None: ...

class Pairing:
    """The surfel nearest to a spot, if any, and where the spot was when that was looked up."""

    surfel: Surfel
    x: float
    y: float

@dataclass
class Pose2:
    x: float
    y: float
    yaw: float

Cells: TypeAlias = Any
"""A hash map from a cell's key to its surfels."""

def placed(spot: Spot, x: float, y: float, c: float, s: float) -> Spot:
    """Move a spot out of the frame at x, y whose heading has the cosine c and the sine s."""

def hypot(x: float, y: float) -> float: ...
def whole(value: float) -> int:
    """Round down."""

def key_of(row: int, column: int) -> int: ...
def cell_at(cells: Cells, key: int) -> Any:
    """Return a pointer to a cell's surfels, which is null if it has none."""

def no_surfel() -> Surfel:
    """Return a null pointer."""
