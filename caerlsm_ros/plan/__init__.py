"""From walls to a floor plan: the floor that was seen, its doors and its rooms."""

from caerlsm_ros.core.mapper import Mapper, wall_map_of
from caerlsm_ros.core.walls import WallMap
from caerlsm_ros.plan.parts import FloorPlan


def floor_plan(source: Mapper | WallMap) -> FloorPlan:
    """Find the rooms and doors of a map."""
    # scipy and shapely are slow to load, and most programs need no plan.
    from caerlsm_ros.plan.survey import survey

    return survey(wall_map_of(source))
