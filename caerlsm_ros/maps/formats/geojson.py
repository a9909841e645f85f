"""GeoJSON in the map's metres: rooms, doors and walls."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from caerlsm_ros.core.walls import Walls
from caerlsm_ros.plan.parts import Door, FloorPlan, Room

# Without it, GDAL and QGIS take the coordinates for degrees.
_CRS = {"type": "name", "properties": {"name": 'LOCAL_CS["map",UNIT["metre",1]]'}}


def geojson_text(walls: Walls, plan: FloorPlan, frame: str) -> str:
    """Return a FeatureCollection, with a feature on each line and the lowest layer first."""
    head = json.dumps({"type": "FeatureCollection", "frame_id": frame, "crs": _CRS})
    # A feature's own id must be unique across kinds, so it is just its place.
    features = (
        json.dumps(
            {
                "type": "Feature",
                "id": place,
                "properties": properties,
                "geometry": {"type": shape, "coordinates": coordinates},
            }
        )
        for place, (properties, shape, coordinates) in enumerate(_features(walls, plan))
    )
    return head[:-1] + ', "features": [\n' + ",\n".join(features) + "\n]}\n"


def plan_in(text: str) -> FloorPlan:
    """Return the rooms and doors in what `geojson_text` wrote."""
    from shapely.geometry import shape

    rooms, doors = [], []
    for feature in json.loads(text)["features"]:
        about, geometry = feature["properties"], feature["geometry"]
        if about["kind"] == "room":
            rooms.append(Room(about["id"], shape(geometry), tuple(about["point"])))
        elif about["kind"] == "door":
            doors.append(
                Door(about["id"], np.ravel(geometry["coordinates"]), tuple(about["rooms"]))
            )
    return FloorPlan(tuple(rooms), tuple(doors))


def _features(walls: Walls, plan: FloorPlan) -> Iterator[tuple[dict[str, Any], str, Any]]:
    for room in plan.rooms:
        about = {"kind": "room", "id": room.id, "area": room.area, "point": room.point}
        yield about, "Polygon", [ring.tolist() for ring in room.rings()]
    for door in plan.doors:
        about = {"kind": "door", "id": door.id, "width": door.width, "rooms": door.rooms}
        yield about, "LineString", door.segment.reshape(2, 2).tolist()
    columns = (walls.ids, walls.observations, walls.uncertainty, walls.segments.reshape(-1, 2, 2))
    for number, seen, spread, ends in zip(*(each.tolist() for each in columns), strict=True):
        about = {"kind": "wall", "id": number, "observations": seen, "uncertainty": spread}
        yield about, "LineString", ends
