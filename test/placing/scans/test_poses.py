"""Sharp maps from odometry, from a localiser, from a log and from nothing."""

from dataclasses import replace

import numpy as np
import pytest
from support.drives import TIMES, Drive, at, errors, mapped, share_true

from caerlsm_ros import Scan
from caerlsm_ros.core.geometry import compose, invert
from caerlsm_ros.records.types import LocatedScan, Mount
from caerlsm_ros.sim.world import floor_plan, ring

DRIVE = Drive()
SCANS = list(DRIVE.scans())
TRUE = at(DRIVE.path, DRIVE.times)


def records(poses, drifts=True):
    return DRIVE.records(poses, drifts, SCANS)


def test_odometry_is_only_the_first_guess():
    pipeline, said = mapped(records("odometry"))
    assert errors(pipeline, DRIVE)[0] < 0.03
    assert share_true(pipeline, DRIVE) > 0.98
    assert pipeline.fit.explained > 0.9
    assert said == []


def test_without_align_the_poses_are_taken_as_given():
    given = DRIVE.odometry()
    pipeline, _ = mapped(records(given), align=False)
    assert {row[2:] for row in pipeline.trajectory()} <= set(map(tuple, given.tolist()))
    assert share_true(pipeline, DRIVE) < 0.7


@pytest.mark.parametrize("align", [True, False])
def test_the_scans_alone_are_mapped(align):
    pipeline, said = mapped(records(None), pose_source="scans", align=align)
    assert (pipeline.source, said) == ("scans", [])
    assert errors(pipeline, DRIVE, invert(TRUE[0]))[0] < 0.03


@pytest.mark.parametrize(
    "jump", [(0.4, 0, 0), (0, -0.9, 0), (0, 0, 0.6), (0, 0, -2.5), (-30, 7, 1), "reset", "stuck"]
)
@pytest.mark.parametrize("index", [45, 110])
def test_a_fault_of_the_odometry_is_survived(jump, index):
    poses = DRIVE.odometry()
    steps = compose(invert(poses[index]), poses[index:])
    if jump == "stuck":
        poses[index:] = poses[index]
    else:
        poses[index:] = steps if jump == "reset" else compose(compose(poses[index], jump), steps)
    pipeline, said = mapped(records(poses))
    assert errors(pipeline, DRIVE)[0] < 0.03
    assert said == []


def test_scans_that_the_odometry_has_no_pose_for_are_mapped_too():
    stream = records("odometry")
    stream[60:100] = [LocatedScan(record.scan, None, True) for record in stream[60:100]]
    pipeline, _ = mapped(stream)
    assert errors(pipeline, DRIVE)[0] < 0.03
    assert np.diff([row[1] for row in pipeline.trajectory()]).max() < 1e9


@pytest.mark.parametrize("noise", [0.01, 0.03])
@pytest.mark.parametrize("reset", [False, True])
def test_in_a_bare_corridor_the_odometry_decides_the_length(noise, reset):
    path = np.column_stack((0.8 * TIMES, 0.2 * np.sin(TIMES), 0.2 * np.cos(TIMES)))
    walls = ring([(-50, -1), (90, -1), (90, 1.2), (-50, 1.2)])
    drive = Drive(walls=walls, path=path, drift=0.0, noise=noise)
    poses = drive.odometry()
    if reset:
        poses[20:] = compose(invert(poses[20]), poses[20:])
    pipeline, _ = mapped(drive.records(poses))
    assert errors(pipeline, drive)[0] < 0.01 * 20.0


def rough(poses, seed=1):
    """A localiser's: off by some centimetres and a degree, anew every second."""
    noise = np.random.default_rng(seed).normal(0.0, (0.05, 0.05, 0.02), poses.shape)
    return poses + noise[np.arange(len(poses)) // 8]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_rough_localiser_gives_sharp_walls_in_its_frame(seed):
    pipeline, said = mapped(records(rough(TRUE, seed), drifts=False))
    assert share_true(pipeline, DRIVE) > 0.98
    assert errors(pipeline, DRIVE)[0] < 0.1
    assert said == []


@pytest.mark.parametrize(
    ("wrong", "index"), [((0.5, 0, 0), 30), ((3, -2, 0.7), 150), ((-40, 10, 3.0), 3)]
)
def test_the_map_follows_a_localiser_that_is_told_its_pose_late(wrong, index):
    poses = TRUE.copy()
    poses[:index] = compose(wrong, poses[:index])
    pipeline, _ = mapped(records(poses, drifts=False))
    assert errors(pipeline, DRIVE)[0] < 0.03
    assert share_true(pipeline, DRIVE) > 0.98


def test_a_localiser_that_is_lost_for_a_while_leaves_no_trace():
    poses = TRUE.copy()
    poses[60:110] = compose((2.0, 1.0, 0.4), poses[60:110])
    assert errors(mapped(records(poses, drifts=False))[0], DRIVE)[0] < 0.03


@pytest.mark.parametrize("drifts", [False, True, None])
def test_poses_that_fit_already_stay(drifts):
    pipeline, said = mapped(records(TRUE, drifts))
    assert {row[2:] for row in pipeline.trajectory()} <= set(map(tuple, TRUE.tolist()))
    assert said == []


def test_a_short_log_with_a_jump_is_not_drawn_twice():
    poses = TRUE.copy()
    poses[25:] = compose((7.0, -3.0, 0.0), poses[25:])
    pipeline, said = mapped(records(poses, None)[:51])
    assert errors(pipeline, DRIVE)[0] < 0.03
    assert ["drift" in text for text in said] == [True]


def test_a_corrected_log_keeps_its_poses_and_a_raw_one_does_not():
    jitter = np.random.default_rng(0).normal(0.0, (0.012, 0.012, 0.003), TRUE.shape)
    corrected = records(TRUE + jitter, None)
    plain, _ = mapped(corrected, align=False)
    assert mapped(corrected)[0].trajectory() == plain.trajectory()
    raw, said = mapped(records("odometry", None))
    assert errors(raw, DRIVE)[0] < 0.03
    assert ["drift" in text for text in said] == [True]


@pytest.mark.parametrize("odometry", ["goes on", "reset", "none"])
@pytest.mark.parametrize("index", [60, 120], ids=["in a room", "in a corridor"])
def test_it_goes_on_from_a_saved_map(odometry, index):
    first, _ = mapped(records("odometry")[: index + 1])
    poses = DRIVE.odometry()
    if odometry == "reset":
        poses = compose(invert(poses[index + 10]), poses)
    stream = records(None if odometry == "none" else poses)
    second, said = mapped([stream[0], *stream[index + 11 :]], resume=first.state())
    assert len(second.trajectory()) > len(first.trajectory()) + 15
    assert errors(second, DRIVE)[0] < (0.03 if index == 60 else 0.15)
    assert said == []


def test_it_says_when_the_robot_is_not_on_the_saved_map():
    first, _ = mapped(records("odometry")[:60])
    elsewhere = Drive(2.0, walls=ring([(-9, -9), (7, 0), (2, 11)]))
    _, said = mapped(elsewhere.records(), resume=first.state())
    assert "matches the saved map neither" in said[0]


def test_two_lidars_go_into_one_map():
    left, right = (
        Drive(field_deg=140, beams=140, mount=(0.1, 0.2 * side, 1.57 * side), frame=f"l{side}")
        for side in (1, -1)
    )
    both = [record for pair in zip(left.records(), right.records(), strict=True) for record in pair]
    pipeline, said = mapped(both)
    assert errors(pipeline, left)[0] < 0.08
    assert (said, pipeline.counters.dropped_repeats) == ([], 0)
    assert pipeline.counters.nodes > 1.8 * mapped(left.records())[0].counters.nodes


def test_a_laser_that_pans_on_a_standing_robot_maps_all_round():
    drive = Drive(10.0, field_deg=90, beams=120, path=np.tile((3.0, 2.0, 0.0), (len(TIMES), 1)))
    mounts = [(0.2, 0.0, 0.7 * time) for time in drive.times]
    stream = drive.records(scans=list(drive.scans(mounts)))[1:]
    pairs = zip(mounts, stream, strict=True)
    pipeline, said = mapped([r for mount, scan in pairs for r in (Mount("laser", mount), scan)])
    assert errors(pipeline, drive)[0] < 0.05
    along = pipeline.mapper.segments() @ (-1, -1j, 1, 1j)
    assert len(set(np.rint(np.angle(along[abs(along) > 1]) / (np.pi / 2)) % 4)) == 4
    assert said == []


def test_a_lidar_that_starts_late_and_shares_no_view_is_mapped():
    still = np.tile((3.0, 2.0, 0.0), (len(TIMES), 1))
    front = Drive(6.0, 16.0, 120, path=still, mount=(0.2, 0, 0)).records()
    back = Drive(6.0, 2.0, 120, path=still, mount=(-0.2, 0, 3.14), frame="back").records()
    scans = sorted(front[1:] + back[5:], key=lambda located: located.scan.stamp_ns)
    both, alone = mapped([front[0], back[0], *scans])[0], mapped(front)[0]
    assert len(both.mapper.segments()) > len(alone.mapper.segments())


def test_a_saved_map_stays_when_the_localiser_is_told_its_pose_late():
    first, _ = mapped(records(TRUE, False)[:61])
    poses = TRUE.copy()
    poses[:80] = compose((40.0, 30.0, 1.0), poses[:80])
    stream = records(poses, False)
    second, _ = mapped([stream[0], *stream[71:]], resume=first.state())
    rows = second.trajectory()
    assert rows[: len(first.trajectory())] == first.trajectory()
    assert rows[-1][2:4] == pytest.approx(DRIVE.truth([rows[-1][1]])[0, :2], abs=0.05)


def test_a_large_map_does_not_drift_out_of_the_localisers_frame():
    halls = floor_plan([(-9, -1, 99, 1), *((x, -3, x + 4, 4) for x in range(-5, 95, 6))])
    path = np.column_stack((1.5 * TIMES, 0.3 * np.sin(TIMES), 0.2 * np.cos(TIMES)))
    drive = Drive(50.0, 5.0, walls=halls, path=path)
    too_long = [
        replace(s, scan=Scan(1.006 * s.scan.ranges, s.scan.angle_min, s.scan.angle_increment))
        for s in drive.scans()
    ]
    poses = at(path, drive.times)
    alone, _ = mapped(drive.records(None, True, too_long), pose_source="scans")
    assert errors(alone, drive, invert(poses[0]))[0] > 0.3
    assert errors(mapped(drive.records(rough(poses), False, too_long))[0], drive)[0] < 0.15
