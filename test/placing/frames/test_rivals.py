"""Of two nodes that publish one transform, one is followed. A real jump is no second node."""

import math

import numpy as np
import pytest
from support import rooms
from support.faults import Run, base_at, link, mount, ns, odometry, scans, times

TRUTH = np.array([base_at(t) for t in times(8.0, 0.01)])


def errors(run, pose_at):
    found = np.array([located.pose for located in run.located])
    difference = found - [pose_at(t) for t in times(8.0, 0.01)]
    return np.hypot(*difference[:, :2].T) + np.abs(np.angle(np.exp(1j * difference[:, 2])))


@pytest.mark.parametrize("rate", [3.0, 17.0, 25.0, 60.0])
@pytest.mark.parametrize("drift", [(0.05, 0.0, 0.0), (-0.02, 0.03, -0.04)])
def test_two_odometries(tmp_path, rate, drift):
    def drifting(time):
        return rooms.compose(np.multiply(drift, time + 0.2), base_at(time))

    rival = link("odom", "base_link", drifting, rate, start=-0.19)
    run = Run(tmp_path, mount() + odometry() + rival + scans())
    run.said_once("two nodes publish", "odom to base_link")
    late = [errors(run, each)[len(TRUTH) // 3 :].max() for each in (base_at, drifting)]
    assert min(late) < 0.05
    assert len(run.walls()) == len(rooms.WALLS)


@pytest.mark.parametrize(("rate", "ahead"), [(2.0, 0.0), (10.0, 0.0), (13.0, 1.0), (50.0, 0.2)])
@pytest.mark.parametrize("other", [(0.12, 0.0, 0.0), (0.0, -0.5, 0.1), (6.0, 2.0, -2.0)])
def test_two_localisers(tmp_path, rate, ahead, other):
    entries = link("map", "odom", lambda _: (0, 0, 0), 10.0)
    entries += link("map", "odom", lambda _: other, rate, -0.17, lambda t: ns(t + ahead))
    run = Run(tmp_path, mount() + odometry() + entries + scans())
    run.said_once("two nodes publish", "map to odom")
    followed = [
        errors(run, lambda t, o=o: rooms.compose(o, base_at(t))) for o in ((0, 0, 0), other)
    ]
    assert min(each[12:].max() for each in followed) < 0.02


@pytest.mark.parametrize("rate", [5.0, 100.0])
def test_odometry_that_stays_at_zero_is_not_the_one_followed(tmp_path, rate):
    frozen = link("odom", "base_link", lambda _: (0, 0, 0), rate, start=-0.19)
    run = Run(tmp_path, mount() + odometry() + frozen + scans())
    run.said_once("two nodes publish")
    assert errors(run, base_at)[12:].max() < 0.02


def test_jumps_that_last_are_followed_without_a_word(tmp_path):
    def correction(time):
        return 0.7 * (time // 4.0 % 2), 0.0, 0.0

    run = Run(tmp_path, mount() + odometry() + link("map", "odom", correction) + scans())
    assert run.warnings == []
    assert np.mean(errors(run, lambda t: rooms.compose(correction(t), base_at(t))) < 0.01) > 0.96
    np.testing.assert_allclose([each.odometry[:2] for each in run.located], TRUTH[:, :2], atol=0.01)


def test_a_noisy_localiser_is_one_node(tmp_path):
    noise = np.random.default_rng(1)
    jitter = link("map", "odom", lambda _: noise.normal(0.0, (0.02, 0.02, math.radians(0.5))))
    assert Run(tmp_path, mount() + odometry() + jitter + scans()).warnings == []
