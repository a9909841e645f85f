"""What real lidars and their drivers send, from a bag to the walls, in both presets."""

import math

import numpy as np
import pytest
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import LaserScan
from support import bags, rooms

from caerlsm_ros.core.config import Config
from caerlsm_ros.pipeline.offline import map_recording
from caerlsm_ros.recordings.decoder import SCAN
from caerlsm_ros.records import scans
from caerlsm_ros.records.cdr import read_scan

STEP = math.radians(0.5)
FULL_CIRCLE = -math.pi + STEP * np.arange(720)
OFF_CENTRE = -0.6 + STEP * np.arange(500)


@pytest.fixture(params=["default", "paper"])
def mapped(request, tmp_path):
    """Map the drive. `sweep` turns the laser's pose into ranges, angles and other fields."""

    def mapped(sweep, upside_down=False):
        def maker(stamp, pose, frame):
            ranges, angles, fields = sweep(pose)
            return bags.scan(stamp, ranges, angles[0], angles[1] - angles[0], frame, **fields)

        entries = bags.mount(upside_down=upside_down) + bags.moving() + bags.scans(maker=maker)
        config = Config.preset(request.param, min_observations=3)
        file = bags.write_mcap(tmp_path / "run.mcap", entries)
        return map_recording(file, config).mapper.segments()

    return mapped


def plain(angles, walls=rooms.WALLS, **fields):
    return lambda pose: (rooms.cast(pose, angles, walls), angles, fields)


def test_clean_scans(mapped):
    rooms.assert_same_walls(mapped(plain(FULL_CIRCLE)))


@pytest.mark.parametrize("miss", [math.nan, math.inf, -math.inf, 0.0, -1.0, 10.0, 11.0])
def test_missing_returns_inside_a_wall_do_not_shorten_it(mapped, miss):
    def sweep(pose):
        ranges = rooms.cast(pose, FULL_CIRCLE)
        ranges[::7] = ranges[1::21] = miss
        return ranges, FULL_CIRCLE, {"range_min": 0.0}

    rooms.assert_same_walls(mapped(sweep))


@pytest.mark.parametrize("miss", [4.0, 4.5, 0.0, 0.01, math.inf])
def test_readings_at_or_past_the_limits_make_no_ring(mapped, miss):
    wall = np.array([(-1.0, -2.0, 3.0, -2.0)])

    def sweep(pose):
        ranges = rooms.cast(pose, FULL_CIRCLE, wall)
        return np.where(ranges < 4.0, ranges, miss), FULL_CIRCLE, {"range_max": 4.0}

    rooms.assert_same_walls(mapped(sweep), wall)


@pytest.mark.parametrize("angle_max", [math.pi, 0.0, -7.0, math.nan])
def test_angle_max_is_ignored(mapped, angle_max):
    found = mapped(plain(OFF_CENTRE, angle_max=angle_max))
    np.testing.assert_array_equal(found, mapped(plain(OFF_CENTRE)))


def test_beam_count_and_start_angle_may_change(mapped):
    rng = np.random.default_rng(0)

    def sweep(pose):
        count = rng.choice([600, 601, 719, 720])
        return plain(rng.uniform(-3.2, 0.1) + math.tau / count * np.arange(count))(pose)

    rooms.assert_same_walls(mapped(sweep))


@pytest.mark.parametrize("angles", [FULL_CIRCLE, OFF_CENTRE], ids=["full circle", "off centre"])
@pytest.mark.parametrize(("order", "upside_down"), [(-1, False), (1, True), (-1, True)])
def test_a_reversed_or_mirrored_scan_gives_the_same_directed_walls(
    mapped, angles, order, upside_down
):
    def sweep(pose):
        reported = -angles if upside_down else angles
        return rooms.cast(pose, angles)[::order], reported[::order], {}

    expected = mapped(plain(angles))
    assert len(expected) >= 5
    rooms.assert_same_walls(mapped(sweep, upside_down), expected, tolerance=1e-3)


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize("beams", [720, 721], ids=["open", "first and last beam coincide"])
@pytest.mark.parametrize("order", [1, -1])
def test_a_wall_across_the_seam_is_one_wall_in_a_single_scan(tmp_path, preset, beams, order):
    wall = np.array([(-2.0, 0.5, -2.0, -0.5)])  # either half alone is too short for `paper`
    angles = (-math.pi + STEP * np.arange(beams))[::order]
    scan = bags.scan(bags.START_NS, rooms.cast((0, 0, 0), angles, wall), angles[0], order * STEP)
    still = bags.tf(bags.START_NS, "odom", "base_link", (0, 0, 0))
    entries = [bags.Entry("/tf", bags.START_NS, still), bags.Entry("/scan", bags.START_NS, scan)]
    config = Config.preset(preset, min_observations=1, laser_mount=(0, 0, 0))
    walls = map_recording(bags.write_mcap(tmp_path / "run.mcap", entries), config).mapper.walls()
    rooms.assert_same_walls(walls.segments, wall, tolerance=0.03)
    assert walls.observations.tolist() == [1]


@pytest.mark.parametrize("count", [0, 1, 2])
def test_few_walls_in_view(mapped, count):
    walls = rooms.WALLS[:count]
    angles = FULL_CIRCLE
    sweep = plain(angles, walls) if count else lambda _: (np.full(720, np.inf), angles, {})
    rooms.assert_same_walls(mapped(sweep), walls)


def test_empty_scans_among_good_ones(mapped):
    lengths = iter([720, 0, 720, 1, 720, 720] * 4)
    found = mapped(lambda pose: (rooms.cast(pose, FULL_CIRCLE)[: next(lengths)], FULL_CIRCLE, {}))
    rooms.assert_same_walls(found)


def test_the_node_reads_a_message_as_a_bag_does():
    ranges = [math.nan, math.inf, -math.inf, 0.0, 2.0, 10.0, 11.0, 3.0]
    message = bags.scan(5, ranges, 1.0, -0.25, "/laser", angle_max=9.0, range_min=0.0)
    data = bytes(bags.STORE.serialize_cdr(message, SCAN))
    received = deserialize_message(data, LaserScan)
    raw = [scans.LaserScan.of(message), scans.LaserScan.of(received), read_scan(data)]
    expected = [(2.0, 0.0), (3 * math.cos(-0.75), 3 * math.sin(-0.75))]
    for record in map(scans.ScanCleaner("/scan").clean, raw):
        assert (record.stamp_ns, record.frame_id) == (5, "laser")
        np.testing.assert_allclose(record.scan.points(), expected)


@pytest.mark.parametrize("time_increment", [1e-4, 153333.0, -1.0, math.nan])
def test_no_time_increment_bends_a_wall(mapped, time_increment):
    found = mapped(plain(FULL_CIRCLE, time_increment=time_increment))
    np.testing.assert_array_equal(found, mapped(plain(FULL_CIRCLE)))
