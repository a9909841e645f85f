"""A 2D wall mapper: line segments from lidar scans, corrected at each loop closure."""

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.mapper import Mapper
from caerlsm_ros.core.scan import Scan
from caerlsm_ros.core.walls import WallMap, Walls
from caerlsm_ros.files.errors import FileError
from caerlsm_ros.maps.map_files import load_map, save_map

__all__ = ["Config", "FileError", "Mapper", "Scan", "WallMap", "Walls", "load_map", "save_map"]
