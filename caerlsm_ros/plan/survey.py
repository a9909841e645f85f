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
from caerlsm_ros.plan.bays import lead_to_bays, with_mouths
from caerlsm_ros.plan.chords import Chords
from caerlsm_ros.plan.doors import rooms_and_doors
from caerlsm_ros.plan.evidence import Evidence
from caerlsm_ros.plan.furniture import stands_free
from caerlsm_ros.plan.gaps import find_gaps
from caerlsm_ros.plan.jambs import jamb_to_jamb
from caerlsm_ros.plan.mesh import components, triangulate
from caerlsm_ros.plan.naming import Names
from caerlsm_ros.plan.obstacles import Obstacles
from caerlsm_ros.plan.outline import face_of, largest_part, outline, without_overlaps
from caerlsm_ros.plan.parts import Door, FloorPlan, Room
from caerlsm_ros.plan.seen_floor import steps, views
from caerlsm_ros.plan.shapes import open_spot
from caerlsm_ros.plan.sizes import SMALLEST_BAY, SPACING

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
    for site in _sites(wall_map.walls.segments, views(wall_map), steps(wall_map)):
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
        # A glimpse through a door, with no wall in it yet, waits for an id that it can keep.
        if polygon.area > (0.0 if names.will_hold(number) else SMALLEST_BAY)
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


def _survey_site(
    walls: Floats, seen: Floats, track: Floats, origin: Floats
) -> tuple[list[_Found], Floats, Ints]:
    """Return rooms, the doors' segments, and the rooms (D, 2) on each door's left and right."""
    shift = np.tile(origin, 2)
    evidence = Evidence(seen - origin, track - shift)
    free = stands_free(walls - shift, evidence)
    walls, furniture = walls[~free] - shift, Chords.of(walls[free] - shift).points()[1]
    under = cells.grown(cells.grown(np.unique(cells.keys_of(furniture, SPACING))))
    mesh = triangulate(walls, np.union1d(evidence.floor, under))
    obstacles = Obstacles(mesh)
    mesh, mouths = with_mouths(mesh, walls, obstacles)
    gaps = find_gaps(mesh, obstacles, mouths, lead_to_bays(mesh, mouths, evidence.visited(mesh)))
    labels, doors = rooms_and_doors(mesh, gaps, evidence)

    beside = labels[mesh.sides]
    borders = np.flatnonzero(beside[:, 0] != beside[:, 1])
    rooms, in_the_way = [], cKDTree(furniture)
    count, jambs = labels.max() + 1, mesh.ends[doors].ravel()
    for members, sides in zip(
        cells.grouped(labels, count), cells.grouped(beside[borders].ravel(), count), strict=True
    ):
        triangles = mesh.points[mesh.triangles[members]]
        edges = borders[sides // 2]
        point = open_spot(
            triangles, mesh.areas[members], mesh.chords(edges).points()[1], in_the_way
        )
        face = face_of(mesh, edges, point)
        polygon, face = (
            largest_part(make_valid(translate(each, *origin)))
            for each in (outline(mesh, edges, face, jambs), face)
        )
        rooms.append(_Found(polygon, face, point + origin, triangles + origin))
    return rooms, jamb_to_jamb(mesh, doors) + shift, beside[doors]


def _sites(walls: Floats, seen: Floats, track: Floats) -> Iterator[tuple[Floats, ...]]:
    """Give the walls, the views, the track and an origin of each place that has walls and views."""
    parts = walls[lengths(walls) < SITE], seen, track
    keys = [cells.keys_of(each, SITE) for each in (parts[0][:, :2], seen[:, 0], track[:, :2])]
    squares = np.unique(np.concatenate(keys))
    if not len(squares):
        return
    neighbours = cKDTree(cells.columns_and_rows(squares)).query_pairs(1.5, output_type="ndarray")
    sites = components(len(squares), neighbours)
    groups = [
        cells.grouped(sites[np.searchsorted(squares, each)], sites.max() + 1) for each in keys
    ]
    for rows in zip(*groups, strict=True):
        walls, seen, track = (part[own] for part, own in zip(parts, rows, strict=True))
        if len(walls) and len(seen):
            yield walls, seen, track, np.rint(seen[0, 0] / SITE) * SITE


def _room(number: int, polygon: Any, point: Floats) -> Room:
    x, y = point.tolist()
    if not polygon.contains(Point(x, y)):
        x, y = polygon.representative_point().coords[0]
    return Room(number, orient(polygon), (x, y))
