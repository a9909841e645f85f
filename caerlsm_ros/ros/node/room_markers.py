"""Rooms and doors as markers: pale floors under the walls, red doors, and labels."""

import numpy as np
from geometry_msgs.msg import Point
from visualization_msgs.msg import Marker

from caerlsm_ros.core.geometry import Floats
from caerlsm_ros.maps.room_picture import DOOR_COLOR, TEXT_COLOR, tints
from caerlsm_ros.plan.parts import FloorPlan
from caerlsm_ros.ros.node.markers import Insert, new_marker, serialise_insert

FLOOR_HEIGHT, LABEL_HEIGHT = -0.02, 0.3
OUTLINE_COLOR = "#8d96a5"
OUTLINE_WIDTH, DOOR_WIDTH = 0.02, 0.12
ROOM_TEXT, DOOR_TEXT = 0.4, 0.25


def serialise_plan(plan: FloorPlan, frame_id: str) -> Insert:
    """Return the markers of the namespaces `rooms` and `doors`."""
    if not plan.rooms:
        return Insert()
    markers: list[Marker] = []

    def add(name: str, shape: int, size: float, color: str) -> Marker:
        shares = tuple(part / 255 for part in bytes.fromhex(color[1:]))
        markers.append(new_marker(frame_id, name, shape, size, shares))
        markers[-1].id = len(markers)
        return markers[-1]

    def label(name: str, text: str, x: float, y: float, size: float, color: str) -> None:
        marker = add(name, Marker.TEXT_VIEW_FACING, 0.0, color)
        marker.text, marker.scale.z = text, size
        marker.pose.position = Point(x=x, y=y, z=LABEL_HEIGHT)

    # RViz's font has no superscripts, and makes a space far too wide.
    for room, tint in zip(plan.rooms, tints(plan), strict=True):
        floor = add("rooms", Marker.TRIANGLE_LIST, 1.0, tint)
        floor.points = _points(_triangles(_edges(room.rings())), FLOOR_HEIGHT)
        label("rooms", f"#{room.id}\n{room.area:.1f}m2", *room.point, ROOM_TEXT, TEXT_COLOR)
    for door in plan.doors:
        add("doors", Marker.LINE_LIST, DOOR_WIDTH, DOOR_COLOR).points = _points(door.segment, 0.0)
        x, y = door.segment.reshape(2, 2).mean(axis=0).tolist()
        label("doors", f"{door.width:.2f}m", x, y, DOOR_TEXT, TEXT_COLOR)
    outlines = _edges([ring for room in plan.rooms for ring in room.rings()])
    add("rooms", Marker.LINE_LIST, OUTLINE_WIDTH, OUTLINE_COLOR)
    return serialise_insert(
        markers, np.insert(outlines.reshape(-1, 2), 2, FLOOR_HEIGHT / 2, axis=1)
    )


def _points(coordinates: Floats, height: float) -> list[Point]:
    return [Point(x=x, y=y, z=height) for x, y in coordinates.reshape(-1, 2).tolist()]


def _edges(rings: list[Floats]) -> Floats:
    return np.vstack([np.hstack((ring[:-1], ring[1:])) for ring in rings])


def _triangles(edges: Floats) -> Floats:
    """Fill a polygon, holes and all: cut it at the height of each vertex, into trapezoids."""
    x1, y1, x2, y2 = edges.T
    heights = np.unique(y1)
    slabs, cut = np.nonzero(
        (np.minimum(y1, y2) <= heights[:-1, None]) & (np.maximum(y1, y2) >= heights[1:, None])
    )
    ys = np.column_stack((heights[slabs], heights[slabs + 1]))
    xs = x1[cut, None] + (ys - y1[cut, None]) * ((x2 - x1)[cut] / (y2 - y1)[cut])[:, None]
    # In each slab the sides alternate from west to east: into the room, and out again.
    sides = np.stack((xs, ys), axis=-1)[np.lexsort((xs.sum(axis=1), slabs))]
    return np.asarray(sides.reshape(-1, 4, 2)[:, [0, 2, 3, 0, 3, 1]])
