"""Scans find their poses, whatever the clocks of lidar, odometry and recorder say."""

import pytest
from support import bags, faults, rooms
from support.faults import Run, mount, ns, odometry, scans

from caerlsm_ros.core.config import Config
from caerlsm_ros.placing.frames.chains import Poses
from caerlsm_ros.placing.frames.locator import Locator
from caerlsm_ros.placing.frames.tree import Tree
from caerlsm_ros.records.scans import LaserScan, ScanCleaner
from caerlsm_ros.records.transforms import transforms_in
from caerlsm_ros.records.types import LocatedScan

COUNT = len(scans())


def test_a_healthy_robot_gets_no_warning(tmp_path):
    run = Run(tmp_path, mount() + odometry() + scans())
    assert (run.warnings, len(run.located)) == ([], COUNT)
    assert run.share_on_walls() > 0.99


@pytest.mark.parametrize("offset", [0.4, -0.4, 0.8, -3.0, 7.0, -25.0, 45.0, -86_400.0])
@pytest.mark.parametrize("wrong", ["lidar", "odometry"])
def test_an_offset_of_any_size_on_either_side_is_corrected(tmp_path, wrong, offset):
    if wrong == "lidar":
        entries = odometry() + scans(stamp=lambda t: ns(t + offset))
    else:
        entries = odometry(stamp=lambda t: ns(t - offset)) + scans()
    run = Run(tmp_path, mount() + entries)
    run.said_once("different clocks", f"{abs(offset):.1f} s {'ahead' if offset > 0 else 'behind'}")
    assert len(run.located) == COUNT
    assert run.share_on_walls() > 0.97


@pytest.mark.parametrize("delay", [0.5, 3.0])
@pytest.mark.parametrize("slow", ["/scan", "/tf"])
def test_a_slow_link_is_no_offset(tmp_path, slow, delay):
    entries = [
        entry._replace(time_ns=entry.time_ns + round(delay * 1e9) * (entry.topic == slow))
        for entry in odometry() + scans()
    ]
    run = Run(tmp_path, mount() + entries)
    assert run.warnings == []
    assert run.share_on_walls() > 0.99


def test_a_backlog_at_the_start_is_no_offset(tmp_path):
    entries = [entry._replace(time_ns=max(entry.time_ns, ns(6.0))) for entry in scans()]
    run = Run(tmp_path, mount() + odometry() + entries)
    assert run.warnings == []
    assert run.share_on_walls() > 0.99


@pytest.mark.parametrize("step", [-5.0, 5.0])
def test_a_lidars_clock_that_is_set_during_the_drive(tmp_path, step):
    run = Run(tmp_path, mount() + odometry() + scans(stamp=lambda t: ns(t + step * (t > 6.0))))
    run.said_once("different clocks")
    assert run.share_on_walls() > 0.97


@pytest.mark.parametrize(
    "stamp", [lambda _: 0, lambda _: ns(-3.0), lambda t: ns(t // 1.0)], ids=["0", "stuck", "coarse"]
)
def test_useless_stamps_are_replaced_by_the_arrival(tmp_path, stamp):
    run = Run(tmp_path, mount() + odometry() + scans(stamp=stamp))
    run.said_once("zero or stand still")
    # Only the second scan shows that a stamp stands still.
    assert len({located.scan.stamp_ns for located in run.located}) >= COUNT - 1
    assert run.share_on_walls() > 0.95


def test_one_wild_stamp_holds_no_other_scan_up():
    locator, located = Locator(Config(), Tree()), []
    locator.follow(Poses.MAP, for_graph=False)
    entries = mount() + faults.link("map", "base_link", faults.base_at)
    entries += scans(stamp=lambda t: ns(t + 1000.0 * (t < 0.1)))
    for topic, time_ns, message in bags.in_order(entries):
        if topic == "/scan":
            located += locator.add_scan(ScanCleaner(topic).clean(LaserScan.of(message)), time_ns)
        else:
            located += locator.add_transforms(transforms_in(message), time_ns, topic != "/tf")
    assert sum(isinstance(record, LocatedScan) for record in located) == COUNT - 1


def test_odometry_without_stamps(tmp_path):
    assert Run(tmp_path, mount() + odometry(stamp=lambda _: 0) + scans()).share_on_walls() > 0.99


def test_each_lidar_has_its_own_clock(tmp_path):
    rear = (-0.3, 0.0, 3.0)
    entries = mount() + mount("rear", rear) + odometry() + scans()
    entries += scans(lambda t: faults.ranges_at(t, pose=rear), "rear", "/rear", lambda t: ns(t - 9))
    run = Run(tmp_path, entries, ["/scan", "/rear"])
    run.said_once("rear", "9.0 s behind")
    assert run.share_on_walls() > 0.97
    assert min(located.scan.stamp_ns for located in run.located) >= ns(0.0)
    rooms.assert_same_walls(run.walls())
