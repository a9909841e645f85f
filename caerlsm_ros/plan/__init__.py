"""From walls to a floor plan: the floor that was seen, its doors and its rooms."""

from caerlsm_ros.core.mapper import Mapper
from caerlsm_ros.core.walls import WallMap
from caerlsm_ros.plan.parts import FloorPlan


def floor_plan(source: Mapper | WallMap) -> FloorPlan:
    """Find the rooms and doors of a map."""
    if not isinstance(source, Mapper | WallMap):
        raise TypeError(f"need a Mapper or a WallMap, not {type(source).__name__}")
    # scipy and shapely are slow to load, and most programs need no plan.
    from caerlsm_ros.plan.survey import survey

    return survey(source.snapshot() if isinstance(source, Mapper) else source)
