"""The map knows when it is wrong."""

import re

import numpy as np
import pytest
from support.drives import Drive, at

from caerlsm_ros.core.geometry import compose
from caerlsm_ros.placing.scans.fit import PATIENCE, FitMonitor

DRIVE = Drive(60.0, 2.0)
SCANS = [stamped.scan for stamped in DRIVE.scans()]
LASERS = compose(at(DRIVE.path, DRIVE.times), DRIVE.mount)
FOLDED = LASERS + (np.arange(len(LASERS)) >= 100)[:, None] * (0.7, 0.8, 0.3)


def monitor_of(poses, laps=1):
    said = []
    monitor = FitMonitor(12.0, said.append)
    for key in range(laps * len(poses)):
        monitor.add_scan(key, SCANS[key % len(poses)], tuple(poses[key % len(poses)]))
    return monitor, said


def test_the_share_of_the_returns_that_the_walls_explain():
    monitor, said = monitor_of(LASERS)
    assert monitor.fit.explained is None
    shares = []
    for walls in (DRIVE.walls, DRIVE.walls[::2], DRIVE.walls[1::2], DRIVE.walls[:0]):
        monitor.review(np.ascontiguousarray(walls), "tf")
        shares.append(monitor.fit.explained)
    assert shares[0] > 0.99
    assert shares[1] + shares[2] == pytest.approx(1.0, abs=0.06)
    assert (shares[3], said) == (0.0, [])


@pytest.mark.parametrize("laps", [1, 9])
def test_the_warning_says_once_where_scans_pass_through_walls(laps):
    monitor, said = monitor_of(FOLDED, laps)
    monitor.review(DRIVE.walls, "markers")
    monitor.review(DRIVE.walls, "markers")
    assert said == [monitor.fit.warning]
    assert "do not fit the map" in said[0]
    assert "slam_toolbox" in said[0]
    place = np.array(re.search(r"\((.*?), (.*?)\)", said[0]).groups(), dtype=float)
    assert np.hypot(*(FOLDED[100:, :2] - place).T).min() < 0.1


@pytest.mark.parametrize("closes", [False, True])
def test_while_mapping_a_loop_closure_is_given_time(closes):
    monitor, said = monitor_of(FOLDED)
    for second in range(2 * int(PATIENCE)):
        if second == PATIENCE // 2:
            assert said == []
            if closes:
                monitor.update_poses(np.arange(len(LASERS))[::-1], LASERS[::-1])
        monitor.review(DRIVE.walls, "pose_graph", 100.0 + second)
    assert bool(said) == bool(monitor.fit.warning) == (not closes)
