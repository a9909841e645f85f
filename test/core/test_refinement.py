"""What the default preset adds to the paper, on scenes that isolate each rule."""

import dataclasses

import numpy as np
import pytest
from support import truth
from support.logs import mapper_of
from support.scenes import HALL, frames

from caerlsm_ros import Config, Mapper, Scan
from caerlsm_ros.core.geometry import lengths
from caerlsm_ros.sim.lidar import LMS1XX
from caerlsm_ros.sim.world import World, box


def on_north_side(segments):
    return segments[(segments[:, 1] > 5.5) & (segments[:, 3] > 5.5)]


def test_a_room_is_one_ring_of_four_walls():
    mapper = mapper_of(frames(HALL, 5) + frames(HALL, 5, (6.0, 3.0, 3.5)))
    [ring] = mapper.polylines()
    assert len(ring) == 5
    assert len(truth.missed(HALL[:, :2], ring, 0.01)) == 0


def test_a_door_recess_is_split_from_its_wall():
    walls = [(10, 6, 5, 6), (5, 6.06, 4, 6.06), (4, 6, 0, 6)]
    found = mapper_of(frames(walls, 12)).segments()
    assert sorted(found[:, [1, 3]].mean(axis=1)) == pytest.approx([6, 6, 6.06], abs=0.01)


def test_a_merge_that_a_closure_proves_wrong_is_undone():
    near, far = frames([(6, 6, 2, 6)], 6), frames([(6, 6.5, 2, 6.5)], 6, seed=1)
    mapper = mapper_of(near + [(scan, pose - (0, 0.5, 0)) for scan, pose in far])
    assert len(mapper.segments()) == 1
    mapper.update_poses(np.arange(6, 12), [pose for _, pose in far])
    assert sorted(mapper.segments()[:, 1]) == pytest.approx([6, 6.5], abs=0.01)


@pytest.mark.parametrize("depth", [0.12, 0.3, 1.0])
def test_a_cupboard_goes_once_it_is_seen_through_and_the_wall_behind_appears(depth):
    furnished = frames(np.vstack((HALL, box(3, 6 - depth, 5, 6))), 30)
    assert len(on_north_side(mapper_of(furnished).segments())) > 1
    mapper = mapper_of(furnished + frames(HALL, 12, seed=1))
    assert len(truth.within(mapper.segments(), (2.5, 4.5, 5.5, 5.95))) == 0
    assert truth.share_drawn((6, 6, 2, 6), mapper.segments()) == 1


def test_one_scan_through_a_wall_does_not_erase_it():
    real = frames(np.vstack((HALL, box(3, 4.5, 5, 5))), 10)
    mapper = mapper_of(real + frames(HALL, 1))
    assert truth.share_drawn((5, 4.5, 3, 4.5), mapper.segments()) > 0.95


@pytest.mark.parametrize("code", [0.0, np.nan, np.inf, 81.9])
def test_missing_returns_erase_nothing(code):
    real = frames(HALL, 4)
    scan, pose = real[0]
    blind = Scan(np.full_like(scan.ranges, code), scan.angle_min, scan.angle_increment)
    after = mapper_of(real + 30 * [(blind, pose)])
    assert np.array_equal(after.segments(), mapper_of(real).segments())


def test_a_wall_that_drift_erased_returns_with_the_closure():
    first = frames([(6, 6, 2, 6)], 6)
    second = frames([(6, 7, 2, 7)], 12, (4.0, 6.3, 1.5), seed=1)
    mapper = mapper_of(first + [(scan, pose - (0, 0.6, 0)) for scan, pose in second])
    assert truth.share_drawn((4.2, 6, 3.8, 6), mapper.segments()) < 0.5
    mapper.update_poses(np.arange(6, 18), [pose + np.array((0, 5, 0)) for _, pose in second])
    assert truth.share_drawn((6, 6, 2, 6), mapper.segments()) > 0.95


def test_a_growing_wall_keeps_its_id_and_counts_its_sightings():
    world, rng, mapper, ids = (
        World(np.array([(40.0, 2, 0, 2)])),
        np.random.default_rng(0),
        Mapper(),
        set(),
    )
    for node in range(100):
        pose = (0.3 * node, 0.0, 0.0)
        mapper.add_scan(node, LMS1XX.scan(world, pose, 0, rng), pose)
        ids.update(mapper.walls().ids.tolist())
    walls = mapper.walls()
    assert len(ids) == len(walls) == 1
    assert lengths(walls.segments)[0] > 30
    assert 100 <= walls.observations[0] <= 130


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_uncertainty_is_the_scatter_of_the_observations(preset):
    seen = frames([(6, 6, 2, 6)], 20)
    shaken = [
        (scan, pose + np.array((0, 0.02 * (-1) ** i, 0))) for i, (scan, pose) in enumerate(seen)
    ]
    [steady], [unsure] = (
        mapper_of(either, Config.preset(preset)).walls().uncertainty for either in (seen, shaken)
    )
    assert steady < 0.005
    assert unsure == pytest.approx(0.02, abs=0.003)


def test_the_output_filters_hide_walls_without_losing_them():
    mapper = mapper_of(frames(np.vstack((HALL, box(6, 2, 7, 4))), 6), Config(min_output_length=3))
    assert lengths(mapper.segments()).min() >= 3
    everything = dataclasses.replace(mapper.config, min_output_length=0.2)
    assert lengths(Mapper.from_snapshot(mapper.snapshot(), everything).segments()).min() < 3


def test_a_single_sighting_shows_only_when_asked_for():
    assert len(mapper_of(frames(HALL, 1)).segments()) == 0
    assert len(mapper_of(frames(HALL, 1), Config(min_observations=1)).segments()) >= 3


def test_a_frame_leaves_distant_walls_as_they_were():
    here = frames(HALL, 6)
    mapper = mapper_of(here)
    before = mapper.segments()
    for node, (scan, pose) in enumerate(here, 6):
        mapper.add_scan(node, scan, pose + np.array((100, 0, 0)))
    assert np.array_equal(mapper.segments()[: len(before)], before)


def test_what_was_seen_through_stays_away_when_a_closure_splits_its_wall():
    before = frames(np.vstack((HALL, box(3, 4.5, 5, 5))), 8)
    everything = before + frames(HALL, 12, seed=1)
    mapper = mapper_of(everything)
    moved = [pose + np.array((0, -0.4, 0)) for _, pose in everything[1:]]
    mapper.update_poses(np.arange(1, len(everything)), moved)
    assert len(truth.within(mapper.segments(), (2.5, 3.5, 5.5, 5.2))) == 0
