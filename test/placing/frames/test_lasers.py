"""Mounts that move, tilt or are missing; layers, echoes and several lidars."""

import math

import numpy as np
import pytest
from support import bags, rooms
from support.faults import MOUNT, Run, base_at, link, mount, ns, odometry, ranges_at, scans, times

from caerlsm_ros.files.errors import FileError
from caerlsm_ros.records.types import MarkerGraph, Mount, NodePose, StampedScan

COUNT = len(scans())
REAR = (-0.3, -0.1, 2.8)


def tilted(frame="laser", **tilt):
    return mount(frame, **tilt) + scans(lambda t: ranges_at(t, **tilt), frame)


def test_a_laser_that_pans_and_slides(tmp_path):
    def joint(time):
        return 0.1 * math.sin(time), 0.0, 0.8 * math.sin(1.1 * time)

    entries = mount(parent="head") + link("base_link", "head", joint) + odometry()
    entries += scans(lambda t: ranges_at(t, pose=rooms.compose(joint(t), MOUNT)))
    run = Run(tmp_path, entries)
    assert run.warnings == []
    assert run.share_on_walls() > 0.99
    rooms.assert_same_walls(run.walls())


@pytest.mark.parametrize(("pitch", "roll"), [(3, 0), (20, 0), (-30, 0), (8, -12), (10, 180)])
def test_a_tilted_laser_is_levelled(tmp_path, pitch, roll):
    run = Run(tmp_path, odometry() + tilted(pitch=math.radians(pitch), roll=math.radians(roll)))
    run.said_once("levelled", "tilted by")
    assert run.share_on_walls() > 0.99
    assert sum(len(located.scan.scan.points()) for located in run.located) > 100 * COUNT


@pytest.mark.parametrize("tilt", [{"pitch": 1.2}, {"roll": -math.pi / 2}])
def test_a_steep_laser_is_refused_unless_there_is_a_level_one(tmp_path, tilt):
    with pytest.raises(FileError, match=r"tilted by \d+ degrees.*level lidar"):
        Run(tmp_path, odometry() + tilted(**tilt))
    level = mount("rear", REAR) + scans(lambda t: ranges_at(t, pose=REAR), "rear")
    run = Run(tmp_path, odometry() + tilted(**tilt) + level)
    run.said_once("in laser were left out", "horizontal")
    assert run.share_on_walls() > 0.99


def test_a_laser_that_nods_is_levelled_scan_by_scan(tmp_path):
    def pitch(time):
        return 0.2 * math.sin(2.0 * time)

    joint = [
        mount(pitch=pitch(t))[0]._replace(topic="/tf", time_ns=ns(t))
        for t in times(50.0, 0.0, 17.0)
    ]
    for _, time_ns, message in joint:
        message.transforms[0].header = bags.header(time_ns, "base_link")
    run = Run(tmp_path, joint + odometry() + scans(lambda t: ranges_at(t, pitch=pitch(t))))
    run.said_once("levelled")
    assert run.share_on_walls() > 0.99


def test_the_static_mount_outweighs_a_drivers_own(tmp_path):
    drivers = link("base_link", "laser", lambda _: (0, 0, 0), 10.0)
    run = Run(tmp_path, mount() + drivers + odometry() + scans())
    run.said_once("two mounts", "base_link to laser")
    assert run.share_on_walls() > 0.99


@pytest.mark.parametrize("odom", ["odom", "odom_combined"])
def test_the_guess_is_the_odometry_below_a_localiser_whatever_its_name(tmp_path, odom):
    entries = mount() + link("map", odom, lambda _: (5, 0, 0)) + link(odom, "base_link", base_at)
    run = Run(tmp_path, entries + scans(), pose_source="scans")
    assert all(located.drifts for located in run.located)
    assert run.share_on_walls() > 0.99


def test_of_several_layers_the_most_level_is_used(tmp_path):
    layers = [tilted(f"layer{i}", pitch=pitch) for i, pitch in enumerate((0.1, -0.04, 0.0, 0.04))]
    run = Run(tmp_path, odometry() + [entry for layer in layers for entry in layer])
    run.said_once("layer0, layer1, layer3", "layers")
    assert [located.scan.frame_id for located in run.located] == ["layer2"] * COUNT


@pytest.mark.parametrize(
    ("frames", "in_tf", "words"),
    [
        (["e_0", "e_1", "e_2"], ["e_2"], "e_0, e_1 were left out: no transform"),
        (["e_0", "e_1"], ["e_0", "e_1"], "further echoes"),
        (["laser"] * 3, ["laser"], "several to a stamp"),
    ],
)
def test_one_echo_is_used(tmp_path, frames, in_tf, words):
    entries = [entry for frame in in_tf for entry in mount(frame)]
    entries += [entry for frame in frames for entry in scans(frame=frame)]
    run = Run(tmp_path, odometry() + entries)
    run.said_once(words)
    assert len(run.located) == COUNT


@pytest.mark.parametrize("topic", ["/scan", "/rear"])
def test_two_lidars_share_a_map(tmp_path, topic):
    entries = mount() + mount("rear", REAR, roll=math.pi) + odometry() + scans()
    entries += scans(lambda t: ranges_at(t, pose=REAR, roll=math.pi), "rear", topic)
    run = Run(tmp_path, entries, ["/scan", topic])
    assert (run.warnings, len(run.located)) == ([], 2 * COUNT)
    assert run.share_on_walls() > 0.99
    rooms.assert_same_walls(run.walls())


@pytest.mark.parametrize("frame", ["laser_1", "laser_POS_000_DIST1", "laser0", "laser_raw"])
def test_a_driver_that_numbers_its_frame_and_pins_it_to_the_map(tmp_path, frame):
    pinned = link("map", frame, lambda _: (0, 0, 0), 10.0)
    run = Run(tmp_path, mount() + odometry() + pinned + scans(frame=frame))
    run.said_once("that of laser was taken")
    assert run.share_on_walls() > 0.99


@pytest.mark.parametrize("rest", [[], link("map", "laser", lambda _: (0, 0, 0)), odometry()])
def test_without_a_mount_the_laser_is_the_base(tmp_path, rest):
    run = Run(tmp_path, rest + scans())
    assert "the laser stands for the base" in run.warnings[0]
    assert [each for each in run.records if isinstance(each, Mount)] == [Mount("laser", (0, 0, 0))]
    assert all(located.drifts for located in run.located)
    lengths = [np.sort(np.hypot(*(w[:, 2:] - w[:, :2]).T)) for w in (run.walls(), rooms.WALLS)]
    np.testing.assert_allclose(*lengths, atol=0.15)


def test_pose_source_scans_passes_over_graph_and_localiser(tmp_path):
    entries = bags.odometry_run() + bags.slam() + link("map", "odom", lambda _: (5, 0, 0))
    run = Run(tmp_path, entries, pose_source="scans")
    assert {type(record).__name__ for record in run.records} == {"Mount", "LocatedScan"}
    assert [each.pose[0] for each in run.located] == pytest.approx([p[0] for p in rooms.drive()])


def test_beside_a_graph_each_scan_also_comes_with_its_odometry(tmp_path):
    rear = mount("rear", REAR) + bags.scans("/rear", "rear")
    run = Run(tmp_path, bags.odometry_run() + bags.slam() + rear, ["/scan", "/rear"])
    raw = [record.frame_id for record in run.records if isinstance(record, StampedScan)]
    assert raw == ["laser"] * 24
    assert [(each.pose[0], each.drifts) for each in run.located[::2]] == [
        (pose[0], True) for pose in rooms.drive()
    ]
    bare = Run(tmp_path, bags.mount() + bags.scans() + bags.slam())
    assert [each.pose for each in bare.located] == [None] * 24


def test_a_graph_is_never_passed_over_silently(tmp_path):
    markers, localiser = bags.slam()[-1:], link("map", "odom", lambda _: (0, 0, 0))
    kinds = {
        type(each) for each in Run(tmp_path, bags.odometry_run() + markers + localiser).records
    }
    assert {MarkerGraph, StampedScan} <= kinds
    Run(tmp_path, bags.odometry_run() + markers).said_once("graph_visualization cannot be followed")
    unmounted = Run(tmp_path, bags.moving() + bags.scans() + bags.slam())
    assert any("graph cannot be followed without" in line for line in unmounted.warnings)
    filtered = bags.scans(maker=lambda at, *rest: bags.full_scan(at - 3_000_000, *rest))
    run = Run(tmp_path, bags.mount() + filtered + bags.slam())
    assert sum(isinstance(record, NodePose) for record in run.records) == 24
