"""What a scan's own numbers show to be wrong is mended, and said once."""

import math

import numpy as np
import pytest
from support import bags, faults, rooms
from support.faults import ANGLES, Run, mount, odometry, ranges_at, scans

from caerlsm_ros.files.errors import FileError
from caerlsm_ros.records.scans import LaserScan, ScanCleaner


@pytest.mark.parametrize(
    ("start", "end", "step", "count", "expected"),
    [
        (-135.0, 135.0, 0.25, 1081, (-135.0, 0.25)),
        (0.0, 359.0, 1.0, 360, (0.0, 1.0)),
        (-5.0, 185.0, 0.5, 381, (-5.0, 0.5)),
        (90.0, -90.0, -0.5, 361, (90.0, -0.5)),
        (-math.pi / 2, math.pi / 2, 1.0, 181, (-90.0, 1.0)),
        (-90.0, 90.0, math.radians(1.0), 181, (-90.0, 1.0)),
    ],
)
def test_degrees_are_converted(start, end, step, count, expected):
    cleaner = ScanCleaner("/scan")
    scan = cleaner.clean(LaserScan(0, "laser", start, end, step, 0.1, 9.0, np.ones(count))).scan
    assert np.degrees((scan.angle_min, scan.angle_increment)) == pytest.approx(expected)
    assert ["in degrees" in note for note in cleaner.notes()] == [True]


@pytest.mark.parametrize(("limit", "noise"), [(2.5, 0.005), (3.0, 0.03), (4.0, 0.06)])
@pytest.mark.parametrize("clipped", [True, False])
def test_noise_on_no_returns_makes_no_ring(tmp_path, limit, noise, clipped):
    random = np.random.default_rng(0)

    def noisy(time):
        ranges = ranges_at(time)
        misses = limit + random.normal(0.0, noise, len(ANGLES))
        return np.where(ranges < limit, ranges, np.minimum(misses, limit) if clipped else misses)

    run = Run(tmp_path, mount() + odometry() + scans(noisy, range_max=limit))
    run.said_once("no-return", "noise")
    assert run.share_on_walls() > 0.998


def test_walls_that_run_out_of_range_are_no_noise(tmp_path):
    random = np.random.default_rng(0)

    def noisy(time):
        return ranges_at(time) + random.normal(0.0, 0.01, len(ANGLES))

    assert Run(tmp_path, mount() + odometry() + scans(noisy, range_max=3.0)).warnings == []


def test_other_lidar_messages_name_their_converter(tmp_path):
    nothing = np.empty(0, np.uint8)
    header = bags.header(faults.ns(0.0), "laser")
    cloud = bags.make("sensor_msgs/PointCloud2", header, 1, 0, [], False, 0, 0, nothing, True)
    echoes = bags.make("sensor_msgs/MultiEchoLaserScan", header, *[0.0] * 7, [], [])
    for message, converter in ((cloud, "pointcloud_to_laserscan"), (echoes, "laser_proc")):
        with pytest.raises(FileError, match=f"/lidar is a .*convert it with {converter}"):
            Run(tmp_path, [*odometry(), bags.Entry("/lidar", faults.ns(0.0), message)])
    run = Run(tmp_path, [*bags.odometry_run(), bags.Entry("/scan", faults.ns(0.0), cloud)])
    run.said_once("two types")
    assert len(run.located) == len(rooms.drive())
