"""The simulator's buildings, driven with drift and loop closures."""

import numpy as np
import pytest
from shapely.geometry import Point
from support.plans import assert_sound, room_at
from support.truth import map_online

from caerlsm_ros import Mapper, floor_plan
from caerlsm_ros.core.geometry import compose
from caerlsm_ros.sim.buildings import busy_office, office, round_room
from caerlsm_ros.sim.lidar import LMS1XX, LMS2XX
from caerlsm_ros.sim.slam import Simulation


@pytest.mark.parametrize(
    ("building", "lidar", "laps"),
    [
        (office, LMS1XX, 1.08),
        (office, LMS2XX, 1.08),
        (busy_office, LMS1XX, 1.08),
        (busy_office, LMS1XX, 2.05),
    ],
)
def test_every_doorway_is_a_door_within_10_cm_and_there_is_no_other(building, lidar, laps):
    simulation = Simulation(building(), lidar=lidar, laps=laps)
    mapper = map_online(simulation)
    true_poses = compose(simulation.truth(), simulation.mount)
    mapper.update_poses(np.arange(len(true_poses)), true_poses)
    plan = floor_plan(mapper)
    assert_sound(plan)
    assert (len(plan.rooms), len(plan.doors)) == (10, 9)
    ends = np.array([sorted(door.segment.reshape(2, 2).tolist()) for door in plan.doors])
    for west, south, east, north in simulation.building.doorways:
        jambs = np.array([(west, (south + north) / 2), (east, (south + north) / 2)])
        assert np.linalg.norm(ends - jambs, axis=2).max(axis=1).min() < 0.1


def test_a_round_room_is_followed_closely():
    (room,) = floor_plan(map_online(Simulation(round_room()))).rooms
    assert room.area == pytest.approx(np.pi * 16, rel=0.025)
    assert len(room.rings()[0]) < 40
    assert np.hypot(*room.point) < 0.2


def test_ids_hold_still_as_the_map_grows_and_through_a_closure():
    mapper, rooms, doors, closures = Mapper(), {}, set(), 0
    for keyframe in Simulation(office()).keyframes():
        if keyframe.corrected is not None:
            mapper.update_poses(np.arange(keyframe.node_id), keyframe.corrected)
            closures += 1
        mapper.add_scan(keyframe.node_id, keyframe.scan, keyframe.laser_pose)
        # In the last metres before the closure, drift lays the map over itself.
        if keyframe.node_id in range(20, 310, 10) or keyframe.corrected is not None:
            plan, poses = floor_plan(mapper), mapper.snapshot().poses
            for node in range(0, len(poses), 5):
                room = room_at(plan, *poses[node, :2])
                if room and room.polygon.buffer(-0.4).contains(Point(poses[node, :2])):
                    assert rooms.setdefault(node, room.id) == room.id
            now = {(door.id, *sorted(door.rooms)) for door in plan.doors}
            assert now >= doors
            doors = now
    assert closures
    assert (len(set(rooms.values())), len(doors)) == (9, 9)
