"""Mapper.locate."""

import math

import numpy as np
import pytest
from support.rooms import cast, compose, drive

from caerlsm_ros import Config, Mapper, Scan

ANGLES = np.radians(np.arange(-135.0, 135.0))
POSE = (0.5, -0.3, 0.4)
SHIFT = (10.0, -4.0, 2.9)


def scan_at(pose):
    return Scan(cast(pose, ANGLES), ANGLES[0], math.radians(1.0))


def mapper_of(poses, preset="default"):
    mapper = Mapper(Config.preset(preset))
    for node, pose in enumerate(poses):
        mapper.add_scan(node, scan_at(pose), pose)
    return mapper


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize("off", [(0, 0, 0), (0.3, -0.2, 0.1), (-0.5, 0.5, -0.35), (0, 0, math.tau)])
def test_it_finds_the_pose_and_changes_nothing(preset, off):
    mapper = mapper_of(drive(), preset)
    before = mapper.snapshot()
    found = mapper.locate(scan_at(POSE), np.add(POSE, off))
    assert found.pose == pytest.approx(POSE, abs=0.005)
    assert 0.95 < found.fit <= 1.0
    assert np.array_equal(mapper.segments(), before.walls.segments)
    assert len(mapper.snapshot().observations) == len(before.observations)


def test_one_scan_is_map_enough():
    found = mapper_of([(0.3, -0.2, 0.3)]).locate(scan_at(POSE), (0.3, -0.2, 0.3))
    assert found.pose == pytest.approx(POSE, abs=0.01)


def test_it_follows_moved_nodes_and_works_on_a_resumed_map():
    mapper, moved = mapper_of(drive()), compose(SHIFT, POSE)
    mapper.update_poses(range(len(drive())), [compose(SHIFT, pose) for pose in drive()])
    for each in (mapper, Mapper.from_snapshot(mapper.snapshot())):
        found = each.locate(scan_at(POSE), np.add(moved, (0.1, 0.1, 0.05)))
        assert (*found.pose[:2], found.pose[2] % math.tau) == pytest.approx(moved, abs=0.005)
        assert each.locate(scan_at(POSE), POSE).fit < 0.3


def test_with_no_walls_near_the_guess_stays():
    assert Mapper().locate(scan_at(POSE), POSE) == (POSE, 0.0)
    assert mapper_of(drive()).locate(scan_at(POSE), (1e7, 0.0, 0.0)) == ((1e7, 0.0, 0.0), 0.0)


@pytest.mark.parametrize("guess", [(0, 0), (0, math.nan, 0), (1e300, 0, 0), (10**400, 0, 0), "abc"])
def test_a_bad_guess_is_refused(guess):
    with pytest.raises(ValueError, match=r"guess|float"):
        Mapper().locate(scan_at(POSE), guess)


def test_only_a_scan_is_located():
    with pytest.raises(TypeError, match="Scan"):
        Mapper().locate([1.0, 2.0], POSE)
