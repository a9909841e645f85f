"""Rooms and doors of small buildings, one rule at a time."""

import dataclasses
from pathlib import Path

import numpy as np
import pytest
from shapely.geometry import Point, box
from support.plans import FLAT, assert_sound, room_at, scan_everywhere

from caerlsm_ros import Config, Mapper, Scan, floor_plan, load_map
from caerlsm_ros.core.geometry import transform


def plan_of(*building, **options):
    plan = floor_plan(scan_everywhere(*building, **options))
    assert_sound(plan)
    return plan


@pytest.mark.parametrize("place", [(0, 0, 0), (-7, 3, 0.6), (500_000, 4_000_000, 2.0)])
def test_rooms_and_their_graph_at_any_angle_and_place(place):
    plan = plan_of(FLAT, place=place)
    west, east, corridor = (room_at(plan, *transform(place, p)) for p in ((2, 1), (7, 1), (5, 4)))
    assert len(plan.rooms) == 3
    assert [west.area, east.area, corridor.area] == pytest.approx([12, 17.4, 16], abs=0.45)
    assert all(len(room.rings()[0]) <= 9 for room in plan.rooms)
    assert west.polygon.exterior.distance(Point(west.point)) > 1.2
    narrow, wide = sorted(plan.doors, key=lambda door: door.width)
    assert (narrow.width, wide.width) == pytest.approx((0.9, 1.0), abs=0.08)
    assert (set(narrow.rooms), set(wide.rooms)) == ({west.id, corridor.id}, {east.id, corridor.id})
    start, end = narrow.segment.reshape(2, 2)
    assert room_at(plan, *((start + end) / 2 + (end - start)[::-1] * (-1, 1))).id == narrow.rooms[0]


@pytest.mark.parametrize(
    "furniture",
    [
        [(3.0, 1.0, 4.0, 3.0)],
        [(3.0, 0.0, 3.8, 2.4)],
        [(3.0, 0.0, 3.8, 1.2), (3.0, 2.8, 3.8, 4.0)],
        [(x, y, x + 0.4, y + 0.4) for x in (2.5, 4.0) for y in (0.7, 1.8, 2.9)],
    ],
    ids=["island", "peninsula", "facing cabinets", "chairs"],
)
def test_furniture_splits_no_room(furniture):
    plan = plan_of([(0, 0, 7, 4)], furniture)
    assert (len(plan.rooms), plan.doors) == (1, ())
    point = Point(plan.rooms[0].point)
    assert min(box(*each).distance(point) for each in furniture) > 1.0


def test_a_corridor_stays_whole_past_bends_junctions_and_cabinets():
    ring = [(0, 0, 14, 2), (0, 8, 14, 9.4), (0, 0, 1.5, 9.4), (12, 0, 14, 9.4), (6, 0, 7.2, 9.4)]
    plan = plan_of(ring, [(3, 0, 4.5, 0.6), (13.4, 4, 14, 5)])
    assert (len(plan.rooms), plan.doors) == (1, ())
    assert len(plan.rooms[0].polygon.interiors) == 2


def test_a_door_divides_a_corridor_and_a_wide_arch_makes_a_room():
    corridor = [(0, 0, 9, 2.2), (9, 0.65, 9.1, 1.55), (9.1, 0, 20, 2.2)]
    plan = plan_of([*corridor, (1, 2.4, 7, 7), (3, 2.2, 5.4, 2.4)])
    assert len(plan.rooms) == 3
    assert sorted(door.width for door in plan.doors) == pytest.approx([0.9, 2.4], abs=0.1)


def test_open_bays_are_rooms_and_the_corridor_between_them_stays_whole():
    bays = [(x, y, x + 3, y + 2.2) for x in (2, 5.1, 8.2) for y in (-2.3, 1.4)]
    mouths = [(x + 0.9, -0.1, x + 3, 1.4) for x in (2, 5.1, 8.2)]
    # A bin just inside each mouth leaves the floor no neck there.
    bins = [(x + 2.7, 1.8, x + 3, 2.1) for x in (2, 5.1, 8.2)]
    plan = plan_of([(-2, 0, 15, 1.3), *bays, *mouths], bins)
    assert (len(plan.rooms), len(plan.doors)) == (7, 6)
    assert len({room_at(plan, x, 0.6).id for x in range(-1, 15)}) == 1
    assert [door.width for door in plan.doors] == pytest.approx([2.1] * 6, abs=0.15)


def test_bays_are_rooms_around_a_hall_too():
    bays = [(x, y, x + 2.4, y + 3.1) for x in (1.5, 4.0) for y in (-3.1, 6)]
    plan = plan_of([(0, 0, 8, 6), *bays])
    assert (len(plan.rooms), len(plan.doors)) == (5, 4)


def test_a_bin_does_not_cut_the_short_end_off_a_corridor():
    offices = [(x, y, x + 2.9, y + 3) for x in (9, 12) for y in (-3.1, 2.1)]
    doorways = [(x, -0.1, x + 0.9, 2.1) for x in (10.5, 13)]
    plan = plan_of([(-2, 0, 15, 2), *offices, *doorways], [(8.5, 0, 9.1, 0.6)])
    assert (len(plan.rooms), len(plan.doors)) == (5, 4)


def test_a_door_across_a_corner():
    ring = [(0, 0, 14, 3), (0, 0, 3, 14)]
    corner_room = [(-7, -7, -0.2, 1.3), (-7, -7, 1.3, -0.2), (-0.2, -0.2, 1.3, 1.3)]
    plan = plan_of([*ring, *corner_room])
    (door,) = plan.doors
    assert door.width == pytest.approx(1.3 * 2**0.5, abs=0.2)


@pytest.mark.parametrize("turn", [0.0, 0.9, 1.35])
def test_a_door_that_was_only_seen_from_aside(turn):
    spaces = [(0, 0, 12, 2), (2, 2.15, 8.5, 5), (4.55, 2, 5.45, 2.15)]
    plan = plan_of(spaces, place=(0, 0, turn), visited=[(1, 0.5, 4.4, 1.5), (2, 0.2, 4.4, 0.8)])
    assert [door.width for door in plan.doors] == pytest.approx([0.9], abs=0.1)


def test_an_outline_takes_in_a_bin_and_goes_round_a_counter():
    (room,) = plan_of([(0, 0, 8, 5)], [(7.5, 4.5, 8, 5), (3, 4.6, 3.5, 5), (1, 0, 4, 0.7)]).rooms
    assert len(room.rings()[0]) == 9
    assert room.polygon.hausdorff_distance(box(0, 0, 8, 5) - box(1, 0, 4, 0.7)) < 0.1


def test_a_rooms_point_keeps_away_from_a_wide_door():
    plan = plan_of([(-4, 0, 12, 2), (2, 2.1, 6, 4.1), (2.5, 2, 5.5, 2.1), (2, 2.1, 3, 6)])
    assert all(room.polygon.exterior.distance(Point(room.point)) > 0.8 for room in plan.rooms)


def test_a_ring_of_chairs_splits_no_room():
    chairs = [(x, y, x + 0.4, y + 0.4) for x in np.arange(1.1, 7.6, 0.8) for y in (2.5, 6.5)]
    chairs += [(x, y, x + 0.4, y + 0.4) for x in (1.1, 7.5) for y in np.arange(3.3, 6, 0.8)]
    plan = plan_of([(0, 0, 9, 8)], chairs)
    assert (len(plan.rooms), plan.doors) == (1, ())
    assert min(box(*each).distance(Point(plan.rooms[0].point)) for each in chairs) > 1.0


def test_two_desks_do_not_cut_the_back_off_a_small_office():
    desks = [(0, 2.6, 0.7, 3.2), (0.7, 2.8, 1.2, 3.1), (2.1, 2.7, 2.7, 3.1), (2.7, 2.5, 3.2, 3.3)]
    plan = plan_of([(0, 0, 3.2, 5.4)], desks)
    assert (len(plan.rooms), plan.doors) == (1, ())


def test_a_missing_piece_of_wall_that_was_never_seen_through_is_no_door():
    wall_map = scan_everywhere([(0, 0, 4, 4), (4.1, 0, 8, 4)]).snapshot()
    segments = wall_map.walls.segments
    partition = np.abs(segments[:, ::2] - 4.05).max(axis=1) < 0.1
    stubs = [(4, 0, 4, 1.5), (4, 2.4, 4, 4), (4.1, 4, 4.1, 2.4), (4.1, 1.5, 4.1, 0)]
    walls = dataclasses.replace(wall_map.walls, segments=np.vstack((segments[~partition], stubs)))
    plan = floor_plan(dataclasses.replace(wall_map, walls=walls))
    assert (len(plan.rooms), plan.doors) == (2, ())


def test_floor_that_was_never_seen_is_in_no_room():
    plan = plan_of([(0, 0, 10, 2), (8, 0, 10, 12)], visited=[(0, 0, 4, 2)])
    (room,) = plan.rooms
    assert room.polygon.contains(box(0.1, 0.1, 9.8, 1.9))
    assert not room.polygon.intersects(box(8, 3.2, 10, 12))


def test_two_places_100_km_apart():
    plan = plan_of(FLAT, place=(1e5, 0, 1), mapper=scan_everywhere(FLAT))
    assert (len(plan.rooms), len(plan.doors)) == (6, 4)


def test_the_paper_preset_has_rooms_too():
    plan = plan_of(FLAT, mapper=Mapper(Config.preset("paper")))
    assert (len(plan.rooms), len(plan.doors)) == (3, 2)


def test_an_empty_map_and_a_single_wall():
    mapper = Mapper()
    assert floor_plan(mapper).rooms == floor_plan(mapper).doors == ()
    angles = np.linspace(-0.8, 0.8, 161)
    for node in range(3):
        mapper.add_scan(node, Scan(3 / np.cos(angles), -0.8, 0.01), (0, 0, 0))
        assert_sound(floor_plan(mapper))
    assert sum(room.area for room in floor_plan(mapper).rooms) == pytest.approx(9.3, rel=0.15)


def test_absurd_walls_and_observations_are_left_out():
    wall_map = scan_everywhere(FLAT).snapshot()
    wall_map.observations.segments[0] = (1e7, -1e7, 1e7, 1e7)
    segments = np.vstack((wall_map.walls.segments, (0, -1, 1e8, -1), (2, 2, 2, 2)))
    walls = dataclasses.replace(wall_map.walls, segments=segments)
    assert len(floor_plan(dataclasses.replace(wall_map, walls=walls)).rooms) == 3


def test_a_map_of_format_version_1():
    plan = floor_plan(load_map(Path(__file__).parents[1] / "data/map_v1.json"))
    assert_sound(plan)
    assert plan.rooms


def test_walls_alone_are_refused():
    with pytest.raises(TypeError, match="Mapper or a WallMap"):
        floor_plan(Mapper().walls())
