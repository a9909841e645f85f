"""Seeded region growing."""

import math

import numpy as np
import pytest

from caerlsm_ros import Config, Mapper, Scan
from caerlsm_ros.core.extraction import Extractor, extract_segments
from caerlsm_ros.core.geometry import lengths, transform
from caerlsm_ros.sim.lidar import Lidar
from caerlsm_ros.sim.world import World, floor_plan

PAPER = Config.preset("paper")
in_both_presets = pytest.mark.parametrize("config", [Config(), PAPER], ids=["default", "paper"])


def scan_of(walls, beams=720, noise=0.0):
    lidar = Lidar(360.0 * (1 - 1 / beams), beams, 30.0, math.inf, noise=noise)
    return lidar.scan(World(np.array(walls, float)), (0, 0, 0), 0, np.random.default_rng(0))


@in_both_presets
@pytest.mark.parametrize("degrees", [0, 1e-7, 1, 45, 89.999, 90, 180, 270, 317])
def test_no_direction_is_special(config, degrees):
    wall = transform((0, 0, math.radians(degrees)), [(2, -1.5), (2, 1.5)]).ravel()
    [found] = extract_segments(scan_of([wall]), config)
    np.testing.assert_allclose(found, wall, atol=0.03)


@in_both_presets
def test_free_space_is_on_the_left_of_each_wall_of_a_room(config):
    found = extract_segments(scan_of(floor_plan([(-2, -3, 4, 2)]), noise=0.005), config)
    x1, y1, x2, y2 = found.T
    assert len(found) == 4
    assert (x1 * y2 - x2 * y1 > 0).all()
    assert lengths(found).sum() == pytest.approx(22, abs=0.4)


@in_both_presets
def test_a_doorway_ends_a_segment(config):
    assert len(extract_segments(scan_of([(2, -2, 2, -0.4), (2, 0.4, 2, 2)]), config)) == 2


def test_the_paper_takes_no_segment_under_60_cm_or_10_points():
    assert len(extract_segments(scan_of([(2, -0.35, 2, 0.35)]), PAPER)) == 1
    assert len(extract_segments(scan_of([(2, -0.25, 2, 0.25)]), PAPER)) == 0
    assert len(extract_segments(scan_of([(10, -0.35, 10, 0.35)]), PAPER)) == 0


def test_a_dense_noisy_lidar_still_gives_whole_walls():
    scan = scan_of(floor_plan([(-2, -2, 2, 2)]), beams=3200, noise=0.02)
    assert lengths(extract_segments(scan, Config())).sum() > 14


@in_both_presets
@pytest.mark.parametrize("seed", range(20))
def test_random_readings_give_finite_segments_of_the_least_length(config, seed):
    rng = np.random.default_rng(seed)
    ranges = np.abs(2 + np.cumsum(rng.normal(0, rng.choice([0.003, 0.02, 0.1]), 1000)))
    ranges[rng.integers(0, 1000, 30)] = rng.choice([0, -1, np.nan, np.inf, 1e300], 30)
    found = extract_segments(Scan(ranges, rng.uniform(-4, 4), rng.uniform(-0.01, 0.01)), config)
    assert np.isfinite(found).all()
    assert (lengths(found) > 0.5 * config.min_segment_length).all()


@in_both_presets
@pytest.mark.parametrize("extractor_config", [Config(), PAPER], ids=["default", "paper"])
def test_a_scan_that_was_extracted_beforehand_gives_the_same_map(config, extractor_config):
    extractor, plain, early = Extractor(extractor_config), Mapper(config), Mapper(config)
    scans = [scan_of(floor_plan([(-2, -3, 4, 2 + 0.4 * (n > 7))]), noise=0.01) for n in range(16)]
    extracted = [extractor.extract(scan) for scan in scans]
    for node in range(16):
        plain.add_scan(node, scans[node], (0, 0, 0))
        early.add_scan(node, extracted[node], (0, 0, 0))
    assert len(plain.segments()) >= 4
    assert np.array_equal(plain.segments(), early.segments())
