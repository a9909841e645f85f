"""The scans that slam_toolbox makes no node of, with the simulator's true walls as judge."""

import dataclasses

import numpy as np
import pytest
from support.network import feed, follow
from support.stock import Stock, found_length, route, turn
from support.toolbox import LIDAR, OFFICE, SECOND, rows, stray_length

from caerlsm_ros import Config
from caerlsm_ros.core.geometry import wrap
from caerlsm_ros.maps.saved_map import load_state, save_state
from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.placing.trajectory.state import Standing
from caerlsm_ros.records.types import LocatedScan, MarkerGraph, NodePose, StampedScan

START = route(0.1)[0]


def without_odometry(record):
    return dataclasses.replace(record, pose=None) if type(record) is LocatedScan else record


def tied_errors(pipeline, path, start_ns=1000 * SECOND):
    """Return how far each tied scan lies from the truth, in metres and radians."""
    graph = pipeline.state().graph
    tied = graph.standings == Standing.TIED
    errors = graph.poses[tied] - path[(graph.stamps_ns[tied] - start_ns) * 10 // SECOND - 1]
    return np.hypot(*errors[:, :2].T), np.abs(wrap(errors[:, 2]))


@pytest.mark.parametrize("located", ["odometry", None])
@pytest.mark.parametrize("lag", [0, 3, 60])
def test_they_add_walls_and_leave_the_nodes_alone(located, lag):
    path = route(30)
    slam = Stock(located=located).drive(path).tick()
    late = (NodePose, MarkerGraph)
    timed = sorted(slam.timed, key=lambda pair: pair[0] + lag * SECOND * isinstance(pair[1], late))
    pipeline, nodes_only = follow(timed), follow(timed, Config(align=False))
    assert rows(pipeline) == rows(nodes_only) == slam.rows()
    assert pipeline.counters.scans_between_nodes > 2 * pipeline.counters.nodes
    assert nodes_only.counters.scans_between_nodes == 0
    assert found_length(pipeline.mapper.segments()) > 1.05 * found_length(
        nodes_only.mapper.segments()
    )
    assert (
        stray_length(pipeline.mapper.segments()) <= stray_length(nodes_only.mapper.segments()) + 0.5
    )
    metres, radians = tied_errors(pipeline, path)
    assert (metres.max(), radians.max()) < (0.03, 0.01)


@pytest.mark.parametrize("saved", [False, True])
def test_they_follow_a_closure(tmp_path, saved):
    path = route(30)
    slam = Stock(drift=0.006).drive(path).tick()
    pipeline = feed(Pipeline(Config()), slam.take())
    assert tied_errors(pipeline, path)[0].max() > 0.3
    if saved:
        save_state(pipeline.state(), tmp_path / "map.json")
        pipeline = Pipeline(Config(), resume=load_state(tmp_path / "map.json"))
    feed(pipeline, slam.optimise().tick().take())
    assert rows(pipeline) == slam.rows()
    assert tied_errors(pipeline, path)[0].max() < 0.03
    assert stray_length(pipeline.mapper.segments()) < 1.0


@pytest.mark.parametrize("located", ["odometry", None])
@pytest.mark.parametrize("config", [Config(), Config(keyframe_distance=0, keyframe_angle_deg=0)])
def test_a_robot_that_stands_sees_its_walls_within_a_second_and_then_adds_nothing(located, config):
    slam, pipeline = Stock(located=located), Pipeline(config)
    feed(pipeline, slam.drive(turn(START, 0.0, 1.0)).take())
    assert found_length(pipeline.mapper.segments()) > 8.0
    feed(pipeline, slam.drive(turn(START, 0.0, 2.0)).take())
    revision = pipeline.revision
    assert feed(pipeline, slam.drive(turn(START, 0.0, 20.0)).take()).revision == revision


@pytest.mark.parametrize("noise", [0.01, 0.03])
def test_so_does_one_whose_odometry_trembles(noise):
    slam, pipeline, rng = Stock(), Pipeline(Config()), np.random.default_rng(0)

    def stand(seconds):
        for _, record in slam.drive(turn(START, 0.0, seconds)).take():
            pose = tuple(rng.normal(0.0, noise, 3).tolist())
            is_located = type(record) is LocatedScan
            pipeline.feed(dataclasses.replace(record, pose=pose) if is_located else record)

    stand(2.0)
    assert found_length(pipeline.mapper.segments()) > 8.0
    stand(20.0)
    assert pipeline.counters.scans_between_nodes == 2


@pytest.mark.parametrize("located", ["odometry", None])
def test_turning_on_the_spot_maps_all_round_once(located):
    narrow = dataclasses.replace(LIDAR, field_of_view_deg=120.0, beams=241)
    slam = Stock(located=located, lidars={"laser": (narrow, (0.1, 0.0, 0.0))})
    pipeline = feed(Pipeline(Config()), slam.drive(turn(START, 0.0, 1.0)).take())
    ahead = found_length(pipeline.mapper.segments())
    feed(pipeline, slam.drive(turn(START, 2 * np.pi, 8.0)).take())
    assert pipeline.counters.nodes == 1
    assert found_length(pipeline.mapper.segments()) > ahead + 3.0
    assert stray_length(pipeline.mapper.segments()) < 0.5
    feed(pipeline, slam.drive(turn(START, 8 * np.pi, 32.0)).take())
    assert pipeline.counters.scans_between_nodes <= 3 * 36


def test_in_a_hurry_only_they_are_skipped():
    slam, pipeline = Stock().drive(route(15)).tick(), Pipeline(Config())
    for _, record in slam.timed:
        pipeline.feed(record, hurried=True)
    assert (rows(pipeline), pipeline.counters.scans_between_nodes) == (slam.rows(), 0)


def test_the_map_does_not_run_on_when_slam_toolbox_stops():
    slam = Stock().drive(route(20))
    end = slam.stamps[3]
    timed = [(t, r) for t, r in slam.timed if t <= end or isinstance(r, StampedScan | LocatedScan)]
    poses = follow(timed).state().graph.poses
    assert np.hypot(*(poses[-1, :2] - slam.poses[3][:2])) <= 1.5


def test_scans_whose_way_misses_the_next_node_are_left_out():
    slam = Stock().drive(route(1.0)).drive(route(6, start=OFFICE.lap_time / 2)).tick()
    pipeline = follow(slam.timed)
    assert rows(pipeline) == slam.rows()
    assert stray_length(pipeline.mapper.segments()) < 0.5


def test_a_second_lidar_goes_into_the_same_map():
    side = dataclasses.replace(LIDAR, field_of_view_deg=140.0, beams=281)
    left, right = {"left": (side, (0.0, 0.2, 1.57))}, {"right": (side, (0.0, -0.2, -1.57))}
    *alone, both = (
        follow(Stock(lidars=lidars).drive(route(15)).tick().timed).mapper.segments()
        for lidars in (left, right, left | right)
    )
    assert (
        found_length(both) > 0.97 * found_length(np.vstack(alone)) > max(map(found_length, alone))
    )
    assert stray_length(both) < 1.0


@pytest.mark.parametrize("sweep", [1.0, -1.0])
def test_a_slow_sweep_is_undone(sweep):
    round_ = dataclasses.replace(LIDAR, field_of_view_deg=359.0, beams=360)
    slam, said = Stock(lidars={"laser": (round_, (0.0, 0.0, 0.0))}, sweep=sweep), []
    pipeline = feed(Pipeline(Config(), warn=said.append), slam.drive(turn(START, 9.0, 6.0)).take())
    assert ["sweep" in line for line in said] == [True]
    pipeline.reset()
    there = route(0.1, start=4.0)[0]
    timed = slam.drive(turn(there, 0.0, 0.5)).drive(turn(there, 6.0, 4.0)).take()
    skewed = follow([(t, without_odometry(r)) for t, r in timed]).mapper.segments()
    assert stray_length(feed(pipeline, timed).mapper.segments()) < 0.5
    assert stray_length(skewed) > 1.0
