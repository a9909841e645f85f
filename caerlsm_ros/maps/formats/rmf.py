"""An Open-RMF building with one level, in the map's own coordinates."""

from typing import Any

import numpy as np

from caerlsm_ros.core.geometry import Floats
from caerlsm_ros.core.walls import Walls
from caerlsm_ros.files.atomic import write_text
from caerlsm_ros.files.errors import AnyPath
from caerlsm_ros.maps.formats.companion import plain_stem
from caerlsm_ros.plan.parts import Door, FloorPlan

SUFFIX = ".building.yaml"
DOUBLE_DOOR = 1.3
"""Metres. A wider door gets two leaves."""
THRESHOLD = 0.3
"""Metres of floor on each side of a door, since the rooms' floors stop at the wall's faces."""
_TYPE_CODES = {str: 1, int: 2, float: 3}


def write_rmf(walls: Walls, plan: FloorPlan, path: AnyPath) -> None:
    """Write walls, doors, floors, and a named vertex in each room."""
    import yaml

    numbers: dict[tuple[float, ...], int] = {}

    def vertices(points: Floats) -> list[int]:
        rounded = points.reshape(-1, 2).round(4).tolist()
        return [numbers.setdefault(tuple(point), len(numbers)) for point in rounded]

    outlines = [piece for room in plan.rooms for piece in _without_holes(room.polygon)]
    outlines += [_threshold(door) for door in plan.doors]
    texture = {"texture_name": "blue_linoleum", "texture_rotation": 0.0, "texture_scale": 1.0}
    level = {
        "elevation": 0.0,
        "walls": [
            [start, end, _typed(texture_name="default", alpha=1.0)]
            for start, end in map(vertices, walls.segments)
            if start != end
        ],
        "doors": [[*vertices(door.segment), _door_parameters(door)] for door in plan.doors],
        "floors": [
            {"vertices": list(dict.fromkeys(vertices(outline))), "parameters": _typed(**texture)}
            for outline in outlines
        ],
        "vertices": [[x, y, 0.0, ""] for x, y in numbers]
        + [[*room.point, 0.0, f"room_{room.id}"] for room in plan.rooms],
    }
    building = {
        "name": plain_stem(path, SUFFIX) or "building",
        "coordinate_system": "cartesian_meters",
        "levels": {"L1": level},
        "lifts": {},
    }
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    write_text(path, yaml.dump(building, Dumper=dumper, sort_keys=False, default_flow_style=None))


def _door_parameters(door: Door) -> dict[str, list[Any]]:
    return _typed(
        name=f"door_{door.id}",
        type="double_hinged" if door.width > DOUBLE_DOOR else "hinged",
        motion_axis="start",
        motion_degrees=90.0,
        motion_direction=1,
        plugin="normal",
        right_left_ratio=1.0,
    )


def _typed(**values: Any) -> dict[str, list[Any]]:
    return {name: [_TYPE_CODES[type(value)], value] for name, value in values.items()}


def _threshold(door: Door) -> Floats:
    start, end = door.segment.reshape(2, 2)
    left = (end - start)[::-1] * (-1, 1) * THRESHOLD / door.width
    return np.array([start - left, end - left, end + left, start + left])


def _without_holes(polygon: Any) -> list[Floats]:
    """Cut a polygon through its holes. RMF would cut a hole out of the rooms inside it as well."""
    from shapely.geometry import LineString, Polygon
    from shapely.ops import split

    if not polygon.interiors:
        return [np.array(polygon.exterior.coords)]
    x = Polygon(polygon.interiors[0]).centroid.x
    _, south, _, north = polygon.bounds
    pieces = split(polygon, LineString([(x, south - 1), (x, north + 1)])).geoms
    return [outline for piece in pieces for outline in _without_holes(piece)]
