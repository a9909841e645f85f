"""What the scans say of their lidar, and of a robot that stands."""

import re
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from support.drives import START_NS, TIMES, Drive, errors, mapped, share_true

from caerlsm_ros import Config, Scan
from caerlsm_ros.core.geometry import lengths
from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.records.types import LocatedScan


def only_message(said):
    assert len(said) == 1, said
    return said[0]


def number_before(unit, text):
    return float(re.search(rf"(-?\d+) {unit}", text)[1])


@pytest.mark.parametrize("poses", ["odometry", None])
@pytest.mark.parametrize(
    ("rate", "sweep", "field"), [(5, 0.2, 360), (5, -0.2, 360), (10, -0.1, 360), (7, 0.107, 270)]
)
def test_motion_within_a_sweep_is_undone(rate, sweep, field, poses):
    drive = Drive(rate=rate, sweep=sweep, field_deg=field)
    pipeline, said = mapped(drive.records(poses))
    assert share_true(pipeline, drive) > 0.97
    message = only_message(said)
    assert number_before("ms", message) == pytest.approx(1e3 * abs(sweep), rel=0.2)
    assert ("last beam first" in message) == (sweep < 0)


@pytest.mark.parametrize(("noise", "rate"), [(0.0, 8), (0.03, 8), (0.01, 40)])
def test_an_instant_sweep_is_left_alone(noise, rate):
    assert mapped(Drive(15.0, rate, noise=noise).records())[1] == []


@pytest.mark.parametrize("late", [0.05, 0.28, -0.08, -0.25])
@pytest.mark.parametrize("drifts", [True, False])
def test_late_and_early_stamps_are_corrected(late, drifts):
    drive = Drive(late=late, drift=0.03 * drifts)
    pipeline, said = mapped(drive.records(drifts=drifts))
    assert share_true(pipeline, drive) > 0.98
    message = only_message(said)
    assert number_before("ms late" if late > 0 else "ms early", message) == pytest.approx(
        1e3 * abs(late), abs=15
    )
    assert drifts or errors(pipeline, drive)[0] < 0.1


@pytest.mark.parametrize("turn_deg", [180, 90, -45])
def test_a_lidar_that_is_turned_from_its_mount(turn_deg):
    drive = Drive(field_deg=360, mount=(0.2, 0.0, np.radians(turn_deg)), drift=0.0)
    pipeline, said = mapped(drive.records(mount=(0.2, 0.0, 0.0)))
    assert share_true(pipeline, drive) > 0.98
    assert abs(number_before("degrees", only_message(said))) == pytest.approx(abs(turn_deg), abs=3)


def test_mirrored_scans_are_named():
    drive = Drive()
    scans = [replace(stamped, scan=stamped.scan.mirrored()) for stamped in drive.scans()]
    assert "upside down" in only_message(mapped(drive.records(scans=scans))[1])


@pytest.mark.parametrize(("true", "claimed"), [(270, 360), (360, 270), (240, 270), (270, 180)])
def test_a_wrong_field_of_view_is_named(true, claimed):
    drive, scale = Drive(field_deg=true), claimed / true
    scans = [
        replace(
            s, scan=Scan(s.scan.ranges, s.scan.angle_min * scale, s.scan.angle_increment * scale)
        )
        for s in drive.scans()
    ]
    said = mapped(drive.records(scans=scans))[1]
    assert "angle_increment" in only_message(said)
    assert float(re.search(r"about (\d+)", said[0])[1]) == pytest.approx(true, rel=0.08)


@pytest.mark.parametrize("poses", ["odometry", None])
@pytest.mark.parametrize("rate", [5, 50])
def test_a_standing_robot_sees_its_walls_within_a_second_and_gains_no_memory(poses, rate):
    drive = Drive(1.0, rate, path=np.tile((3.0, 2.0, 0.4), (len(TIMES), 1)))
    mount, *second = drive.records(poses)
    pipeline = Pipeline(Config(pose_source="tf"))
    pipeline.feed(mount)

    def stand(first, last):
        for index in range(first * rate, last * rate):
            located = second[index % rate]
            stamped = replace(located.scan, stamp_ns=START_NS + index * 10**9 // rate)
            pipeline.feed(LocatedScan(stamped, located.pose, True))
        return pipeline.counters.nodes, tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        stand(0, 1)
        assert lengths(pipeline.mapper.segments()).sum() > 8.0
        nodes, memory = stand(1, 1 + 1500 // rate)
        later_nodes, later_memory = stand(1 + 1500 // rate, 3000 // rate)
    finally:
        tracemalloc.stop()
    assert later_nodes == nodes <= 6
    assert later_memory < memory + 20_000


@pytest.mark.parametrize("ranges", [[], [2.0], [np.nan] * 90, [1e-300] * 90, [3.0] * 90])
@pytest.mark.parametrize("poses", ["odometry", None])
def test_scans_that_show_nothing_do_no_harm(ranges, poses):
    drive = Drive(12.0, 5, sweep=0.2, field_deg=360)
    scans = list(drive.scans())
    for index in (20, 40):
        scans[index] = replace(scans[index], scan=Scan(ranges, -1.0, 0.01))
    assert share_true(mapped(drive.records(poses, scans=scans))[0], drive) > 0.9
