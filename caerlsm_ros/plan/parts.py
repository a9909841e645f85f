"""What a floor plan holds."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from caerlsm_ros.core.geometry import Floats


@dataclass(frozen=True, eq=False)
class Room:
    id: int
    """Unique among rooms, and kept as the map grows or is adjusted."""
    polygon: Any
    """A valid shapely Polygon: anticlockwise, with any holes clockwise."""
    point: tuple[float, float]
    """Well inside, and clear of all that the map shows: a goal to send a robot to."""

    @property
    def area(self) -> float:
        return float(self.polygon.area)

    def rings(self) -> list[Floats]:
        """Return the outline and then each hole, as vertices (N, 2) that repeat their first."""
        return [np.array(ring.coords) for ring in (self.polygon.exterior, *self.polygon.interiors)]


@dataclass(frozen=True, eq=False)
class Door:
    id: int
    """Unique among doors, and kept like a room's."""
    segment: Floats
    """x1, y1, x2, y2: from jamb to jamb."""
    rooms: tuple[int, int]
    """The ids of the rooms on its left and on its right."""

    @property
    def width(self) -> float:
        return float(np.hypot(*(self.segment[2:] - self.segment[:2])))


@dataclass(frozen=True, eq=False)
class FloorPlan:
    """Rooms and doors, each in the order of their ids."""

    rooms: tuple[Room, ...] = ()
    doors: tuple[Door, ...] = ()
