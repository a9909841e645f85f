"""Closures, resets, loaded graphs and removed nodes, with the simulator's true walls as judge."""

import numpy as np
import pytest
from support.network import feed, follow
from support.toolbox import Toolbox, rows, stray_length

from caerlsm_ros import Config
from caerlsm_ros.core.geometry import lengths, wrap
from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.placing.trajectory.state import Standing
from caerlsm_ros.records.types import MarkerGraph, NodePose, PoseGraph

both_versions = pytest.mark.parametrize("events", [False, True])


def yaw_errors_deg(pipeline, slam):
    return np.degrees(np.abs(wrap([r[4] - slam.poses[r[0]][2] for r in pipeline.trajectory()])))


@both_versions
def test_the_map_follows_a_closure(events):
    slam = Toolbox(events=events).drive(60, tick_every=10)
    pipeline = feed(Pipeline(Config()), slam.take())
    assert stray_length(pipeline.mapper.segments()) > 10.0
    feed(pipeline, slam.node(closing=True).tick().take())
    assert rows(pipeline) == slam.rows()
    assert stray_length(pipeline.mapper.segments()) < 0.5
    errors = np.percentile(yaw_errors_deg(pipeline, slam), [95, 100])
    assert (errors < (1e-9 if events else (0.3, 1.0))).all()
    assert pipeline.source == ("pose_graph" if events else "markers")
    assert pipeline.counters.closures == 1


@both_versions
def test_nodes_born_after_a_closure_wait_for_the_snapshot(events):
    slam = Toolbox(events=events).drive(60, tick_every=10)
    pipeline = feed(Pipeline(Config()), slam.take())
    feed(pipeline, slam.node(closing=True).drive(8).take())
    assert pipeline.counters.nodes == 60
    feed(pipeline, slam.tick().take())
    assert pipeline.counters.nodes == 69


@both_versions
def test_other_nodes_are_mapped_as_their_pose_comes(events):
    slam, pipeline = Toolbox(events=events, drift=0.0005), Pipeline(Config())
    at_once = 0
    for number in range(1, 101):
        at_once += feed(pipeline, slam.node().take()).counters.nodes == number
        if number % 10 == 0:
            feed(pipeline, slam.tick().take())
    assert at_once >= 90


def test_two_closures_within_one_tick():
    slam = Toolbox().drive(20).tick().drive(60, close_every=30).tick()
    pipeline = follow(slam.timed)
    assert rows(pipeline) == slam.rows()
    assert yaw_errors_deg(pipeline, slam).max() < 0.5


def test_a_snapshot_that_has_not_moved_does_nothing():
    slam = Toolbox().drive(30, close_every=30).tick()
    pipeline = feed(Pipeline(Config()), slam.take())
    revision = pipeline.revision
    assert feed(pipeline, slam.stand(5).take()).revision == revision


@both_versions
def test_a_manual_closure_shows_only_in_the_markers(events):
    slam = Toolbox(events=events).drive(20, close_every=15).tick().drive(50).tick()
    pipeline = feed(Pipeline(Config()), slam.optimise().tick().timed)
    assert rows(pipeline) == slam.rows()
    assert stray_length(pipeline.mapper.segments()) < 0.5


def test_markers_with_no_nodes_as_on_entering_interactive_mode_change_nothing():
    slam = Toolbox().drive(20).tick()
    empty = MarkerGraph(0, np.empty(0, int), np.empty((0, 2)))
    pipeline = follow([*slam.take(), (0, empty), *slam.drive(5).tick().take()])
    assert (rows(pipeline), pipeline.counters.resets) == (slam.rows(), 0)


@both_versions
@pytest.mark.parametrize(("before", "after"), [(30, 5), (30, 30), (5, 30), (1, 10), (30, 1)])
@pytest.mark.parametrize("from_the_start", [False, True])
def test_a_reset_retires_the_map_and_starts_another(events, before, after, from_the_start):
    slam, retired = Toolbox(events=events, drift=0.0).drive(before).tick().reset(), []
    slam.stop = -1 if from_the_start else slam.stop
    pipeline = follow(slam.drive(after).tick().timed, on_reset=retired.append)
    assert rows(pipeline) == slam.rows()
    assert len(pipeline.state().wall_map.node_ids) == after
    if before > 1:  # one node alone makes no wall, so there may be nothing to keep
        assert [(state.graph.standings == Standing.IN_GRAPH).sum() for state in retired] == [before]
    assert pipeline.counters.resets == 1


def test_a_latched_pose_graph_of_a_dead_graph_is_ignored():
    slam = Toolbox(events=True).drive(40, close_every=30).tick()
    latched = [pair for pair in slam.take() if isinstance(pair[1], PoseGraph)]
    pipeline = follow(latched + slam.reset().drive(20, tick_every=5).take())
    assert (rows(pipeline), pipeline.counters.resets) == (slam.rows(), 0)


@both_versions
@pytest.mark.parametrize("ticked", [False, True])
def test_another_graph_is_loaded(events, ticked):
    other = Toolbox(seed=1)
    other.stop = 100
    saved = other.drive(80).optimise().serialize()
    slam = Toolbox(events=events).drive(12, tick_every=12 * ticked).deserialize(saved)
    pipeline = follow(slam.drive(5).tick().drive(20, close_every=20).tick().timed)
    assert rows(pipeline) == slam.rows()[80:]
    assert len(pipeline.state().wall_map.node_ids) == 25


@both_versions
@pytest.mark.parametrize("nodes_by_next_tick", [3, 15])
def test_an_earlier_save_of_the_same_graph_is_loaded(events, nodes_by_next_tick):
    slam = Toolbox(events=events, drift=0.001).drive(30).tick()
    saved = slam.serialize()
    slam.drive(10).tick().deserialize(saved).drive(nodes_by_next_tick).tick()
    pipeline = follow(slam.drive(10, close_every=10).tick().timed)
    assert (rows(pipeline), pipeline.counters.resets) == (slam.rows(), 0)


@both_versions
def test_walls_of_removed_nodes_stay_and_follow_a_neighbour(events):
    slam = Toolbox(events=events).drive(60).tick()
    pipeline = feed(Pipeline(Config()), slam.take())
    length = lengths(pipeline.mapper.segments()).sum()
    feed(pipeline, slam.remove({n for n in range(1, 59) if n % 3}).tick().take())
    assert lengths(pipeline.mapper.segments()).sum() == length
    feed(pipeline, slam.node(closing=True).tick().take())
    assert (rows(pipeline), pipeline.counters.removed) == (slam.rows(), 39)
    poses = pipeline.state().graph.poses[:60]
    assert np.abs(poses - [slam.truth[n] for n in range(60)])[:, :2].max() < 0.02


@both_versions
def test_localization_maps_the_temporary_nodes_and_moves_them_with_the_saved_ones(events):
    slam = Toolbox(events=events, drift=0.001).drive(60)
    slam.take()
    slam.tick().drift = 0.0
    # The robot is put back at the start, and its nodes are matched against the saved ones.
    slam.stop = -1
    for stop in range(50):
        slam.node(matched_to=stop).remove(range(60, slam.next_id - 3))
        if stop % 7 == 0:
            slam.tick()
    pipeline = feed(Pipeline(Config()), slam.tick().take())
    assert pipeline.counters.nodes == 50
    assert stray_length(pipeline.mapper.segments()) > 5.0
    feed(pipeline, slam.node(closing=True).tick().take())
    assert rows(pipeline) == slam.rows()[60:]
    assert stray_length(pipeline.mapper.segments()) < 1.0


def test_with_no_graph_at_all_walls_are_mapped_but_no_id_is_made_up():
    slam = Toolbox(drift=0.0).drive(40)
    pipeline = follow(slam.timed)
    assert (pipeline.counters.nodes, pipeline.trajectory()) == (40, [])


def test_events_pair_the_nodes_after_the_last_snapshot_unless_the_graph_was_reset():
    slam = Toolbox(events=True).drive(5).tick().drive(5)
    assert rows(follow(slam.timed)) == slam.rows()
    before = slam.rows()
    assert set(rows(follow(slam.reset().drive(20).timed))) <= set(before)


def test_nodes_after_a_closure_that_no_snapshot_shows_are_left_out():
    slam = Toolbox().drive(60).tick().node(closing=True).drive(4)
    counters = follow(slam.timed).counters
    assert (counters.nodes, counters.dropped_in_doubt) == (60, 5)


def test_the_nodes_own_reset_starts_a_new_map_in_the_same_graph():
    slam, retired = Toolbox().drive(20).tick(), []
    pipeline = feed(Pipeline(Config(), on_reset=retired.append), slam.take())
    revision = pipeline.revision
    pipeline.reset()
    assert (len(pipeline.mapper.segments()), len(retired)) == (0, 1)
    assert pipeline.revision > revision
    feed(pipeline, slam.drive(5).tick().drive(10, close_every=10).tick().take())
    assert rows(pipeline) == slam.rows()[20:]


@pytest.mark.parametrize("value", [float("nan"), float("inf"), 1e30])
def test_an_absurd_pose_is_dropped_and_counted(value):
    slam = Toolbox().drive(5)
    slam.timed.append((slam.now, NodePose(slam.now + 1, (0.0, value, 0.0))))
    pipeline = follow(slam.drive(5).tick().timed)
    assert (rows(pipeline), pipeline.counters.dropped_invalid) == (slam.rows(), 1)
