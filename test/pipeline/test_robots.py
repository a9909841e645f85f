"""Mounts, clocks that jump, other sources of poses, and queues that must stay bounded."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support.network import feed, follow, start_late
from support.toolbox import MOUNT, SECOND, Toolbox, located, rows, stray_length

from caerlsm_ros import Config, Scan
from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.placing.graph.node import MAX_WAITING
from caerlsm_ros.placing.graph.node_scans.buffer import ScanBuffer
from caerlsm_ros.records.messages import mount_record
from caerlsm_ros.records.types import LocatedScan, Mount, NodePose, StampedScan

both_versions = pytest.mark.parametrize("events", [False, True])


def without_mount(timed):
    return [pair for pair in timed if not isinstance(pair[1], Mount)]


def turned_over(timed, change):
    def convert(record):
        if isinstance(record, LocatedScan):
            return replace(record, scan=convert(record.scan))
        if isinstance(record, StampedScan):
            return replace(record, scan=change(record.scan))
        return replace(record, upside_down=True) if isinstance(record, Mount) else record

    return [(time, convert(record)) for time, record in timed]


@pytest.mark.parametrize("mount", [(0.0, 0.0, 0.0), (0.3, 0.2, 0.0), (-0.2, 0.1, 2.5)])
def test_offset_and_turned_mounts(mount):
    pipeline = follow(Toolbox(mount=mount).drive(50, close_every=50).tick().timed)
    assert stray_length(pipeline.mapper.segments()) < 0.5


def test_an_upside_down_laser_is_reversed_as_slam_toolbox_does():
    timed = Toolbox().drive(30).tick().timed
    flipped = turned_over(timed, lambda s: Scan(**{**vars(s), "ranges": s.ranges[::-1]}))
    assert np.array_equal(follow(flipped).mapper.segments(), follow(timed).mapper.segments())


def test_an_upside_down_laser_is_mirrored_when_the_poses_come_from_tf():
    timed = located(range(30))
    flipped = turned_over(timed, Scan.mirrored)
    assert np.array_equal(follow(flipped).mapper.segments(), follow(timed).mapper.segments())


def test_a_mount_is_read_from_its_quaternion():
    cos, sin = math.cos(0.35), math.sin(0.35)
    upright = mount_record("/laser", (1, 2, 3), (0, 0, sin, cos))
    rolled = mount_record("laser", (1, 2, 3), (cos, sin, 0, 0))
    assert (upright.frame_id, upright.upside_down, rolled.upside_down) == ("laser", False, True)
    assert upright.pose == pytest.approx(rolled.pose) == (1, 2, 0.7)


def test_a_mount_may_come_late_or_be_given_or_never_come():
    slam = Toolbox().drive(50, tick_every=10, close_every=50)
    timed = without_mount(slam.timed)
    for pipeline in follow(timed + slam.timed[:1]), follow(timed, Config(laser_mount=MOUNT)):
        assert rows(pipeline) == slam.rows()
        assert stray_length(pipeline.mapper.segments()) < 1.0
    counters = follow(timed).counters
    assert (counters.nodes, counters.dropped_no_mount) == (0, 50)


@both_versions
@pytest.mark.parametrize("back_to", [0.0, 0.5, 0.95])
def test_a_recording_that_jumps_back_counts_no_wall_twice(events, back_to):
    slam = Toolbox(events=events).node().stand(3).drive(60, tick_every=6, close_every=25)
    cut = len(slam.timed) - 9
    again = slam.timed[int(back_to * cut) :]
    pipeline, once = follow(slam.timed[:cut] + again + again), follow(slam.timed)
    assert (rows(pipeline), pipeline.counters.resets) == (slam.rows(), 0)
    assert pipeline.counters.nodes == once.counters.nodes
    assert pipeline.mapper.walls().observations.sum() == once.mapper.walls().observations.sum()


@both_versions
def test_joining_a_looping_recording_half_way_ends_with_each_node_once(events):
    slam = Toolbox(events=events).drive(60, tick_every=6, close_every=25)
    pipeline = follow(start_late(slam.timed, 0.5) + slam.timed + slam.timed)
    assert rows(pipeline) == slam.rows()
    assert len(pipeline.state().wall_map.node_ids) == 60


def test_scans_that_loop_into_a_running_slam_toolbox_are_not_counted_twice():
    slam = Toolbox(drift=0.0).drive(30).tick()
    slam.now, slam.stop = 1000 * SECOND, -1
    pipeline = follow(slam.node(closing=True).drive(31).tick().drive(8).tick().timed)
    assert (pipeline.counters.nodes, pipeline.counters.dropped_repeats) == (40, 30)
    assert set(rows(pipeline)) <= set(slam.rows())


@both_versions
def test_slam_toolbox_started_again_on_the_same_scans(events):
    first = Toolbox(events=events).drive(40, tick_every=5)
    second = Toolbox(events=events).drive(7, tick_every=5)
    second.drift = 0.001
    pipeline = follow(first.timed + second.drive(20, tick_every=5).timed)
    assert (rows(pipeline), pipeline.counters.resets) == (second.rows(), 1)


def test_a_simulator_that_restarts_uses_its_stamps_again_for_other_scans():
    first, second = Toolbox().drive(30, tick_every=5), Toolbox(seed=1, drift=0.0)
    second.stop = 100
    pipeline = follow(first.timed + second.drive(20, tick_every=5).timed)
    assert rows(pipeline) == second.rows()
    assert stray_length(pipeline.mapper.segments()) < 0.5


def test_tf_maps_keyframes_and_ignores_slam_toolbox():
    timed = located([0, 0, 0, *range(1, 12), 11])
    pipeline = follow(timed + Toolbox().drive(5).tick().timed, Config(pose_source="tf"))
    assert (pipeline.source, pipeline.wants_tf, pipeline.counters.nodes) == ("tf", True, 15)
    assert stray_length(pipeline.mapper.segments()) < 0.2


def test_tf_counts_nothing_twice_after_a_jump():
    pipeline = feed(Pipeline(Config()), located(range(12)))
    counters = feed(pipeline, located(range(1, 21))).counters
    assert (counters.nodes, counters.dropped_repeats) == (20, 12)


@pytest.mark.parametrize(("stops", "kept"), [(3, 0), (60, 1)])
def test_auto_leaves_tf_for_slam_toolbox(stops, kept):
    retired = []
    pipeline = Pipeline(Config(), on_reset=retired.append)
    assert (pipeline.source, pipeline.wants_tf) == ("none", True)
    assert feed(pipeline, located(range(stops), 900 * SECOND)).source == "tf"
    slam = Toolbox().drive(10).tick()
    feed(pipeline, slam.timed + located(range(50, 55), slam.now))
    assert (pipeline.source, pipeline.wants_tf, len(retired)) == ("markers", False, kept)
    assert rows(pipeline) == slam.rows()
    assert len(pipeline.state().wall_map.node_ids) == 10


def test_markers_can_be_chosen_though_there_are_events():
    timed = Toolbox(events=True).drive(30, close_every=20).tick().timed
    chosen = follow(timed, Config(pose_source="markers"))
    plain = follow(Toolbox().drive(30, close_every=20).tick().timed)
    assert (chosen.source, chosen.trajectory()) == ("markers", plain.trajectory())


def test_poses_with_no_scan_and_no_snapshot_do_not_pile_up():
    pipeline = feed(Pipeline(Config()), Toolbox().node().tick().timed)
    for number in range(MAX_WAITING + 500):
        pipeline.feed(NodePose((2000 + number) * SECOND, (float(number), 0.0, 0.0)))
    assert pipeline.counters.dropped_no_scan == pipeline.counters.dropped_in_doubt == 500


def test_the_scan_buffer_keeps_the_newest_scans_whole():
    buffer, rng = ScanBuffer(readings=1000, scans=16), np.random.default_rng(0)
    scans = [Scan(np.full(rng.integers(0, 200), n), 0.0, 0.01) for n in range(200)]
    for stamp, scan in enumerate(scans):
        buffer.add(StampedScan(stamp, "laser", scan))
        kept = [found for earlier in range(stamp + 1) for found in buffer.find(earlier)]
        assert min(stamp + 1, 4) <= len(kept) <= 16
        assert kept[-1].stamp_ns == stamp
        assert all(np.array_equal(k.scan.ranges, scans[k.stamp_ns].ranges) for k in kept)
