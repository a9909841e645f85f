"""Matching scans against surfaces, and undoing a sweep's motion."""

import math

import numpy as np
import pytest
from support.rooms import WALLS, cast, compose

from caerlsm_ros import Scan
from caerlsm_ros.core.deskewing import deskewed
from caerlsm_ros.core.surfaces import FAR, Surfaces
from caerlsm_ros.sim.world import ellipse

ANGLES = np.radians(np.arange(-180.0, 180.0))
POSE = (0.5, -0.3, 0.4)


def scan_at(pose, walls=WALLS):
    return Scan(cast(pose, ANGLES, walls), ANGLES[0], math.radians(1.0))


def surfaces_of(walls=WALLS, pose=(0.0, 0.0, 0.0)):
    surfaces = Surfaces(12.0)
    surfaces.add_scan(scan_at((0.0, 0.0, 0.0), walls), pose)
    return surfaces


@pytest.mark.parametrize("origin", [(0.0, 0.0, 0.0), (-6e5, 5e6, 3.0)])
def test_a_scan_is_found_from_a_rough_guess(origin):
    true = compose(origin, POSE)
    pose, fit = surfaces_of(pose=origin).locate(scan_at(POSE), compose(true, (0.3, -0.2, 0.1)), FAR)
    assert (*pose[:2], pose[2] % math.tau) == pytest.approx(true, abs=0.005)
    assert fit > 0.9


def test_clutter_alone_holds_a_scan():
    spots = np.random.default_rng(1).uniform(-4.0, 4.0, (40, 2))
    legs = np.vstack([ellipse(x, y, 0.04, 0.04, 8) for x, y in spots if math.hypot(x, y) > 1.2])
    pose, _ = surfaces_of(legs).locate(scan_at(POSE, legs), compose(POSE, (0.08, -0.05, 0.01)))
    assert pose == pytest.approx(POSE, abs=0.02)


def test_the_back_of_a_wall_is_not_its_front():
    surfaces = Surfaces(12.0)
    surfaces.add_walls(WALLS[:, [2, 3, 0, 1]])
    assert surfaces.fit(scan_at(POSE), POSE) < 0.02


def test_with_nothing_to_match_the_guess_stays():
    assert Surfaces(12.0).locate(scan_at(POSE), POSE) == (POSE, 0.0)
    assert surfaces_of().locate(Scan([], 0.0, 0.1), POSE) == (POSE, 0.0)


def test_what_was_seen_before_takes_no_memory():
    surfaces = surfaces_of()
    size = len(surfaces)
    for _ in range(50):
        surfaces.add_scan(scan_at((0.0, 0.0, 0.0)), (0.0, 0.0, 0.0))
    assert len(surfaces) == size


def test_surfaces_move_as_one_piece():
    surfaces, shift = surfaces_of(), (4.0, -7.0, 2.0)
    surfaces.move(shift)
    assert surfaces.fit(scan_at(POSE), compose(shift, POSE)) > 0.9


@pytest.mark.parametrize("motion", [(0.1, 0.02, 0.2), (-0.1, 0.0, -0.25)])
@pytest.mark.parametrize("order", [1, -1])
def test_a_deskewed_scan_is_the_one_from_the_middle_of_the_sweep(motion, order):
    angles, shares = ANGLES[::order], (np.arange(360) + 0.5) / 360 - 0.5
    poses = [compose(POSE, share * np.array(motion)) for share in shares]
    ranges = [cast(pose, [angle])[0] for pose, angle in zip(poses, angles, strict=True)]
    straight = deskewed(Scan(ranges, angles[0], angles[1] - angles[0]), motion).ranges
    off = abs(straight - cast(POSE, angles))[straight > 0]
    assert len(off) > 335
    assert np.percentile(off, 97) < 0.005
