"""Walls on which each scan has only a few points, or noisy ones."""

import math

import numpy as np
import pytest
from support import truth
from support.logs import mapper_of

from caerlsm_ros.core.geometry import transform
from caerlsm_ros.sim.lidar import Lidar
from caerlsm_ros.sim.world import World


def mapped(walls, scans, step_deg=1.0, noise=0.01, lost=0.0, seed=0):
    """Map walls from around the origin; `lost` is the share of the beams with no return."""
    rng, seen = np.random.default_rng(seed), []
    lidar = Lidar(180.0, round(180 / step_deg) + 1, 30.0, math.inf, noise=noise)
    for pose in rng.normal(0, 0.1, (scans, 3)):
        scan = lidar.scan(World(np.array(walls, float)), pose, 0, rng)
        scan.ranges[rng.random(len(scan.ranges)) < lost] = 0.0
        seen.append((scan, pose))
    return mapper_of(seen).segments()


def wall_ahead(distance, size, turn_deg=0.0):
    place = (distance, 0, math.radians(turn_deg))
    return transform(place, [(0, -size / 2), (0, size / 2)]).ravel()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("wall", "scans", "lidar", "share"),
    [
        (wall_ahead(10, 3), 5, {}, 0.88),
        (wall_ahead(10, 3), 5, {"noise": 0.03}, 0.8),
        (wall_ahead(10, 3), 8, {"lost": 0.25}, 0.8),
        (wall_ahead(10, 3), 5, {"step_deg": 2.0}, 0.75),
        (wall_ahead(10, 3, turn_deg=60), 5, {}, 0.75),
        (wall_ahead(10, 3), 3, {}, 0.8),
        (wall_ahead(10, 1), 8, {}, 0.7),
    ],
    ids=["plain", "noisy", "dropouts", "coarse", "slanted", "three scans", "short"],
)
def test_a_far_wall_is_drawn_from_a_few_scans(wall, scans, lidar, share, seed):
    found = mapped([wall], scans, seed=seed, **lidar)
    assert len(found) == 1
    assert truth.share_drawn(wall, found) >= share
    assert truth.distances(found.reshape(-1, 2), wall[None]).max() < 0.06


def test_a_far_doorway_stays_open():
    found = mapped([(10, -2, 10, -0.35), (10, 0.35, 10, 2)], 20, step_deg=2.0)
    assert len(found) == 2
    assert np.abs(found[:, 1::2]).min() > 0.3


def test_scattered_posts_make_no_wall():
    places = np.random.default_rng(0).uniform((3, -5), (11, 5), (60, 2))
    assert len(mapped([(x, y - 0.03, x, y + 0.03) for x, y in places], 30)) == 0
