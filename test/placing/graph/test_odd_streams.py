"""slam_toolbox's stream with a topic missing, or beside scans that are not quite its own."""

from dataclasses import replace

import numpy as np
import pytest
from support.network import feed, follow
from support.stock import Stock, route, turn
from support.toolbox import SECOND, Toolbox, located, rows, stray_length

from caerlsm_ros import Config, Scan
from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.records.types import MarkerGraph, NodePose, PoseGraph, StampedScan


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


def test_those_walls_stay_when_it_drives_off_and_then_follow_a_closure():
    slam, retired = Stock(located="map", drift=0.01).drive(route(20)), []
    slam.take()
    slam.drive(turn(route(20)[-1], 0.0, 20.0)).drive(route(8, start=20), tick_every=50)
    pipeline, shown = Pipeline(Config(), on_reset=retired.append), []
    for _, record in slam.take():
        pipeline.feed(record)
        shown.append(len(pipeline.mapper.segments()))
    assert (min(shown[50:]) > 3, retired) == (True, [])
    assert stray_length(pipeline.mapper.segments()) > 5.0
    feed(pipeline, slam.optimise().drive(route(3, start=28)).tick().take())
    assert stray_length(pipeline.mapper.segments()) < 1.0


def test_walls_that_tf_placed_far_from_the_first_node_are_not_taken_into_the_graph():
    slam = Toolbox(drift=0.0).node().tick()
    markers = [pair for pair in slam.take() if type(pair[1]) is MarkerGraph]
    pipeline = follow(markers + located(range(50, 60), 900 * SECOND) + slam.drive(9).tick().take())
    assert len(pipeline.state().wall_map.node_ids) == 9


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
