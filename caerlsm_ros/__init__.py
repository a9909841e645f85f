"""A 2D wall mapper: line segments from lidar scans, corrected at each loop closure."""

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.mapper import Mapper
from caerlsm_ros.core.scan import Scan
from caerlsm_ros.core.walls import WallMap, Walls
from caerlsm_ros.files.errors import FileError
from caerlsm_ros.maps.map_files import load_map, save_map
from caerlsm_ros.plan import floor_plan
from caerlsm_ros.plan.parts import FloorPlan

__all__ = [
    "Config",
    "FileError",
    "FloorPlan",
    "Mapper",
    "Scan",
    "WallMap",
    "Walls",
    "floor_plan",
    "load_map",
    "save_map",
]
