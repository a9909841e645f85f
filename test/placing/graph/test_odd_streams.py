"""slam_toolbox's stream with a topic missing, or beside scans that are not quite its own."""

from dataclasses import replace

import numpy as np
import pytest
from support.network import feed, follow
from support.stock import Stock, route, turn
from support.toolbox import SECOND, Toolbox, rows, stray_length

from caerlsm_ros import Config, Scan
from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.records.types import NodePose, PoseGraph, StampedScan


def without_poses(timed):
    return [pair for pair in timed if not isinstance(pair[1], NodePose)]


@pytest.mark.parametrize("tick_every", [15, 70, 0])
def test_a_graph_without_its_pose_topic_is_followed_through_a_closure(tick_every):
    slam, said = Stock(spacing=0.5, drift=0.004, located="map"), []
    slam.drive(route(25), tick_every).optimise().drive(route(3, start=25), tick_every).tick()
    pipeline = follow(without_poses(slam.timed), warn=said.append)
    assert [(n, x, y) for n, _, x, y in rows(pipeline)] == [(n, x, y) for n, _, x, y in slam.rows()]
    assert (pipeline.source, pipeline.counters.resets) == ("markers", 0)
    assert stray_length(pipeline.mapper.segments()) < 1.5
    assert ["without its pose topic" in line for line in said] == [True]


@pytest.mark.parametrize("heard_first", ["scan", "markers", "pose_graph"])
def test_joining_a_slam_toolbox_whose_robot_stands_shows_the_walls_from_tf(heard_first):
    slam = Stock(located="map").drive(route(3))
    slam.take()
    if heard_first == "markers":
        slam.tick()
    elif heard_first == "pose_graph":
        graph = PoseGraph(slam.now, np.arange(len(slam.poses)), np.array(slam.poses))
        slam.timed.append((slam.now, graph))
    pipeline = feed(Pipeline(Config()), slam.drive(turn(route(3)[-1], 0.0, 6.0)).take())
    assert (pipeline.source, len(pipeline.mapper.segments()) > 3) == ("tf", True)
    feed(pipeline, slam.drive(route(5, start=3)).tick().take())
    source = "pose_graph" if heard_first == "pose_graph" else "markers"
    assert (pipeline.source, rows(pipeline)[-1]) == (source, slam.rows()[-1])


@pytest.mark.parametrize("shift_ms", [4, -30, 50, 70, 130, -220])
def test_poses_of_scans_that_a_filter_stamped_anew(shift_ms):
    slam, said = Stock(spacing=0.3).drive(route(40)).tick(), []
    timed = [
        (time, replace(r, stamp_ns=r.stamp_ns + shift_ms * 10**6) if type(r) is NodePose else r)
        for time, r in slam.timed
    ]
    pipeline = follow(timed, warn=said.append)
    assert pipeline.counters.nodes >= len(slam.rows()) - 3
    assert stray_length(pipeline.mapper.segments()) < 1.5
    assert [f"{shift_ms:+d} ms" in line for line in said] == [True]


def test_of_several_echoes_with_one_stamp_the_first_is_the_nodes():
    slam, timed = Toolbox().drive(30).tick(), []
    for time, record in slam.timed:
        timed.append((time, record))
        if isinstance(record, StampedScan):
            later = Scan(**{**vars(record.scan), "ranges": record.scan.ranges + 0.5})
            timed.append((time, replace(record, scan=later)))
    assert np.array_equal(follow(timed).mapper.segments(), follow(slam.timed).mapper.segments())


def test_a_jump_in_time_is_said():
    said = []
    timed = Toolbox(start_ns=100 * SECOND).drive(20).timed
    follow(timed + timed, warn=said.append)
    assert said == ["The scans' stamps went back by 9.5 s, as when a bag loops"]
