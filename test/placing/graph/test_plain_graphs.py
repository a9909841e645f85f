"""Graphs with no noise to tell them by: few nodes, equal steps, or one place for all."""

import numpy as np
import pytest

from caerlsm_ros import Config, Scan
from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.records.types import MarkerGraph, NodePose, StampedScan

CONFIG = Config(laser_mount=(0.0, 0.0, 0.0))
SECOND = 10**9
ANGLES = np.radians(np.arange(-180, 180))
HALF_ROOM = 5.0
SHIFT = np.array([1.0, 0.5, 0.0])


def line(count):
    return np.outer(np.arange(count), (0.125, 0.0, 0.0))


def add_nodes(pipeline, poses, first=0, shift=0.0):
    """Send what each pose sees of a square room, which the map frame has moved by `shift`."""
    for number, pose in enumerate(poses, first):
        rays = np.array([np.cos(ANGLES + pose[2]), np.sin(ANGLES + pose[2])])
        ranges = ((np.copysign(HALF_ROOM, rays) - pose[:2, None]) / (rays + 1e-300)).min(axis=0)
        scan = Scan(ranges, ANGLES[0], np.radians(1.0), 0.1, 30.0)
        pipeline.feed(StampedScan((1 + number) * SECOND, "laser", scan))
        pipeline.feed(NodePose((1 + number) * SECOND, tuple((pose + shift).tolist())))
    return pipeline


def show(pipeline, poses, stamp_ns=100 * SECOND):
    count = len(poses)
    pipeline.feed(MarkerGraph(stamp_ns, np.arange(count), poses[:, :2]))
    return pipeline


def assert_follows(pipeline, poses, centre):
    rows = np.array(pipeline.trajectory())
    assert pipeline.counters.resets == 0
    assert rows[:, :2].tolist() == [[n, (1 + n) * SECOND] for n in range(len(poses))]
    assert rows[:, 2:4].tolist() == poses[:, :2].tolist()
    ends = pipeline.mapper.segments().reshape(-1, 2) - centre
    assert len(ends) == 8
    assert np.abs(ends).max(axis=1) == pytest.approx(HALF_ROOM, abs=0.02)


@pytest.mark.parametrize("count", [3, 20])
@pytest.mark.parametrize("resumed", [False, True])
@pytest.mark.parametrize("new_node", [False, True])
def test_a_graph_that_is_moved_whole_is_followed_at_once(count, resumed, new_node):
    poses = line(count + new_node)
    pipeline = show(add_nodes(Pipeline(CONFIG), poses[:count]), poses[:count])
    if resumed:
        pipeline = Pipeline(CONFIG, resume=pipeline.state())
    show(add_nodes(pipeline, poses[count:], count, SHIFT), poses + SHIFT, 101 * SECOND)
    assert_follows(pipeline, poses + SHIFT, SHIFT[:2])


def test_another_graph_of_the_same_size_is_not_taken_for_a_closure():
    poses = line(20)
    pipeline = show(add_nodes(Pipeline(CONFIG), poses), poses)
    for tick in (101, 102):
        show(pipeline, 3.0 * poses + SHIFT, tick * SECOND)
    assert (pipeline.counters.closures, pipeline.counters.resets) == (0, 1)


@pytest.mark.parametrize("stamp_ns", [0, 100 * SECOND])
def test_a_robot_that_starts_by_turning_on_the_spot_keeps_those_nodes(stamp_ns):
    poses = np.outer(np.arange(8), (0.0, 0.0, 0.3))
    assert_follows(show(add_nodes(Pipeline(CONFIG), poses), poses, stamp_ns), poses, (0.0, 0.0))


@pytest.mark.parametrize("count", [5, 10, 15])
def test_a_restart_that_takes_the_very_same_path_begins_a_new_map(count):
    pipeline = show(add_nodes(Pipeline(CONFIG), line(10)), line(10), 10 * SECOND)
    show(add_nodes(pipeline, line(count), first=50), line(count))
    assert pipeline.counters.resets == 1
    assert [row[:2] for row in pipeline.trajectory()] == [
        (n, (51 + n) * SECOND) for n in range(count)
    ]


def test_a_second_lap_through_the_very_same_places_is_no_restart():
    lap, laps = line(10), np.vstack([line(10)] * 2)
    pipeline = show(add_nodes(Pipeline(CONFIG), lap), lap, 10 * SECOND)
    show(add_nodes(pipeline, lap, first=10), lap, 10 * SECOND)  # overtaken by the poses
    assert_follows(show(pipeline, laps), laps, (0.0, 0.0))


def test_a_new_graph_that_overtook_all_its_poses_still_begins_a_new_map():
    poses = line(10)
    pipeline = show(add_nodes(Pipeline(CONFIG), poses), poses, 10 * SECOND)
    add_nodes(show(pipeline, poses + SHIFT), poses, first=50, shift=SHIFT)
    assert show(pipeline, poses + SHIFT, 101 * SECOND).counters.resets == 1
    assert len(pipeline.trajectory()) == 10
