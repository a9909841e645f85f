"""Small buildings, mapped from true poses, and what every floor plan must satisfy."""

import itertools
import math

import numpy as np
from shapely.geometry import LineString, Point

from caerlsm_ros import Mapper
from caerlsm_ros.core.geometry import compose
from caerlsm_ros.sim import world
from caerlsm_ros.sim.lidar import LMS1XX

FLAT = [(0, 0, 4, 3), (4.2, 0, 10, 3), (0, 3.2, 10, 4.8), (1, 3, 1.9, 3.2), (8, 3, 9, 3.2)]
"""Two rooms, a corridor north of them, and a doorway from each. Turned or mirrored, it differs."""


def scan_everywhere(spaces, solids=(), place=(0, 0, 0), mapper=None, visited=None):
    """Map rectangles from a lattice of poses in them, with the building put at `place`."""
    mapper, rng = mapper or Mapper(), np.random.default_rng(0)
    building = world.World(world.floor_plan(spaces, solids))
    ids = itertools.count(len(mapper.snapshot().poses))
    for west, south, east, north in visited or spaces:
        for x, y in itertools.product(_lattice(west, east), _lattice(south, north)):
            if any(w - 0.2 < x < e + 0.2 and s - 0.2 < y < n + 0.2 for w, s, e, n in solids):
                continue
            for yaw in rng.uniform(0, math.pi) + np.array([0, math.pi]):
                scan = LMS1XX.scan(building, (x, y, yaw), 0.0, rng)
                mapper.add_scan(next(ids), scan, compose(place, (x, y, yaw)))
    return mapper


def _lattice(low, high):
    count = math.ceil((high - low) / 1.2)
    return low + (np.arange(count) + 0.5) * (high - low) / count


def room_at(plan, x, y):
    return next((room for room in plan.rooms if room.polygon.contains(Point(x, y))), None)


def assert_sound(plan):
    rooms = {room.id: room for room in plan.rooms}
    assert len(rooms) == len(plan.rooms)
    assert len({door.id for door in plan.doors}) == len(plan.doors)
    for room in plan.rooms:
        assert (room.polygon.geom_type, room.polygon.is_valid) == ("Polygon", True)
        assert room.polygon.exterior.is_ccw
        assert room.polygon.contains(Point(room.point))
    for one, other in itertools.combinations(plan.rooms, 2):
        assert one.polygon.intersection(other.polygon).area < 1e-6
    for door in plan.doors:
        assert len(set(door.rooms)) == 2
        line = LineString(door.segment.reshape(2, 2))
        assert all(rooms[each].polygon.distance(line) < 0.5 for each in door.rooms)
