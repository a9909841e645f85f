"""The whole job: seen floor, mesh, doorways, rooms, outlines, ids."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from shapely.affinity import translate
from shapely.geometry import Point
from shapely.geometry.polygon import orient
from shapely.validation import make_valid

from caerlsm_ros.core.geometry import Floats, Ints, lengths
from caerlsm_ros.core.walls import WallMap
from caerlsm_ros.plan import cells
from caerlsm_ros.plan.doors import THICKEST_WALL, Gap, find_doorways
from caerlsm_ros.plan.jambs import jamb_to_jamb
from caerlsm_ros.plan.mesh import SPACING, components, triangulate
from caerlsm_ros.plan.naming import Names
from caerlsm_ros.plan.outline import face_of, largest_part, outline, without_overlaps
from caerlsm_ros.plan.parts import Door, FloorPlan, Room
from caerlsm_ros.plan.rooms import label_rooms, open_spot
from caerlsm_ros.plan.seen_floor import covered_cells, shortened, views

SITE = 4000 * SPACING
"""Metres. Places further apart are surveyed each about its own origin, to keep the precision."""


class _Found(NamedTuple):
    polygon: Any
    face: Any
    point: Floats
    triangles: Floats


def survey(wall_map: WallMap) -> FloorPlan:
    """Return the map's floor plan."""
    found: list[_Found] = []
    segments, sides = np.empty((0, 4)), np.empty((0, 2), dtype=np.int64)
    for site in _sites(wall_map.walls.segments, views(wall_map)):
        rooms, doors, joined = _survey_site(*site)
        segments, sides = np.vstack((segments, doors)), np.vstack((sides, joined + len(found)))
        found += rooms
    polygons = without_overlaps([each.polygon for each in found], [each.face for each in found])
    names = Names(wall_map)
    room_ids, door_ids = (
        names.of_rooms([each.triangles for each in found]),
        names.of_doors(segments),
    )
    named = {
        number: _room(number, polygon, each.point)
        for number, polygon, each in zip(room_ids.tolist(), polygons, found, strict=True)
        if not polygon.is_empty
    }
    joining = {
        number: Door(number, segment, (left, right))
        for number, segment, (left, right) in zip(
            door_ids.tolist(), segments, room_ids[sides].tolist(), strict=True
        )
        if left in named and right in named
    }
    return FloorPlan(
        tuple(map(named.__getitem__, sorted(named))),
        tuple(map(joining.__getitem__, sorted(joining))),
    )


def _survey_site(walls: Floats, seen: Floats, origin: Floats) -> tuple[list[_Found], Floats, Ints]:
    """Return rooms, the doors' segments, and the rooms (D, 2) on each door's left and right."""
    shift = np.tile(origin, 2)
    mesh = triangulate(walls - shift, covered_cells(seen - origin, SPACING))
    doorways = find_doorways(mesh, covered_cells(shortened(seen - origin, THICKEST_WALL), SPACING))
    labels = label_rooms(mesh, doorways)
    beside = labels[mesh.sides]
    borders = np.flatnonzero(beside[:, 0] != beside[:, 1])
    doors = np.intersect1d(doorways.edges, borders[beside[borders].min(axis=1) >= 0])
    doors = np.setdiff1d(doors, doorways.edges[doorways.kinds == Gap.CRACK])
    rooms = []
    count, jambs = labels.max() + 1, mesh.ends[doors].ravel()
    for members, sides in zip(
        cells.grouped(labels, count), cells.grouped(beside[borders].ravel(), count), strict=True
    ):
        triangles = mesh.points[mesh.triangles[members]]
        point = open_spot(triangles, mesh.areas[members])
        edges = borders[sides // 2]
        face = face_of(mesh, edges, point)
        polygon, face = (
            largest_part(make_valid(translate(each, *origin)))
            for each in (outline(mesh, edges, face, jambs), face)
        )
        rooms.append(_Found(polygon, face, point + origin, triangles + origin))
    return rooms, jamb_to_jamb(mesh, doors) + shift, beside[doors]


def _sites(walls: Floats, seen: Floats) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Give the walls, the views and an origin for each place that has walls and views."""
    walls = walls[lengths(walls) < SITE]
    keys, members = np.unique(
        cells.keys_of(np.vstack((walls[:, :2], seen[:, 0])), SITE), return_inverse=True
    )
    if not len(keys):
        return
    squares = cells.columns_and_rows(keys)
    sites = components(len(keys), cKDTree(squares).query_pairs(1.5, output_type="ndarray"))
    for rows in cells.grouped(sites[members], sites.max() + 1):
        own_walls, own_views = (
            walls[rows[rows < len(walls)]],
            seen[rows[rows >= len(walls)] - len(walls)],
        )
        if len(own_walls) and len(own_views):
            yield own_walls, own_views, np.rint(own_views[0, 0] / SITE) * SITE


def _room(number: int, polygon: Any, point: Floats) -> Room:
    x, y = point.tolist()
    if not polygon.contains(Point(x, y)):
        x, y = polygon.representative_point().coords[0]
    return Room(number, orient(polygon), (x, y))
