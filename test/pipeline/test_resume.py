"""A saved map goes on beside slam_toolbox's own saved graph."""

import json
from pathlib import Path

import pytest
from support.network import feed, follow
from support.toolbox import SECOND, Toolbox, located, rows, stray_length

from caerlsm_ros import Config
from caerlsm_ros.maps.graph_document import graph_from_document, graph_to_document
from caerlsm_ros.maps.saved_map import load_state
from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.placing.trajectory.state import MapState, Standing
from caerlsm_ros.records.types import StampedScan

both_versions = pytest.mark.parametrize("events", [False, True])


def saved_state(timed):
    state = follow(timed).state()
    graph = graph_from_document(json.loads(json.dumps(graph_to_document(state.graph))))
    return MapState(state.wall_map, graph)


@both_versions
@pytest.mark.parametrize("clock_restarts", [False, True])
@pytest.mark.parametrize("closes_before_first_tick", [False, True])
def test_it_grows_and_its_old_walls_follow_new_closures(
    events, clock_restarts, closes_before_first_tick
):
    slam = Toolbox(events=events).drive(60, tick_every=10, close_every=25)
    state = saved_state(slam.drive(30).tick().take())
    assert stray_length(state.wall_map.walls.segments) > 5.0
    slam.now = 1000 * SECOND if clock_restarts else slam.now + 3600 * SECOND
    slam.drive(5, tick_every=0 if closes_before_first_tick else 2).node(closing=True).tick()
    pipeline = follow(slam.take(), resume=state)
    assert (rows(pipeline), pipeline.counters.resets) == (slam.rows(), 0)
    assert stray_length(pipeline.mapper.segments()) < 1.0


def test_nodes_that_no_snapshot_had_shown_at_the_save_are_paired_afterwards():
    slam = Toolbox(drift=0.0).drive(20).tick().drive(5)
    state = saved_state(slam.take())
    pipeline = follow(slam.drive(5, close_every=5).tick().take(), resume=state)
    assert rows(pipeline) == slam.rows()


def test_slam_toolbox_saved_later_than_the_map():
    slam = Toolbox().drive(40).tick()
    state = saved_state(slam.take())
    slam.drive(10).take()
    pipeline = follow(slam.drive(5).tick().node(closing=True).tick().take(), resume=state)
    assert rows(pipeline) == [row for row in slam.rows() if not 40 <= row[0] < 50]


@pytest.mark.parametrize("nodes_by_first_tick", [0, 3, 15])
def test_slam_toolbox_saved_earlier_than_the_map(nodes_by_first_tick):
    slam = Toolbox(drift=0.001).drive(40).tick()
    graph = slam.serialize()
    state = saved_state(slam.drive(10).tick().take())
    slam.deserialize(graph).drive(nodes_by_first_tick).stand(2).drive(10, close_every=10).tick()
    pipeline = follow(slam.take(), resume=state)
    assert (rows(pipeline), pipeline.counters.resets) == (slam.rows(), 0)
    assert stray_length(pipeline.mapper.segments()) < 1.0


def test_beside_a_fresh_graph_the_saved_map_is_retired_untouched():
    state, retired = saved_state(Toolbox().drive(40).tick().timed), []
    slam = Toolbox(seed=1, start_ns=5000 * SECOND).drive(10, tick_every=5)
    pipeline = follow(slam.timed, resume=state, on_reset=retired.append)
    assert rows(pipeline) == slam.rows()
    assert [graph_to_document(old.graph)["poses"] for old in retired] == [
        graph_to_document(state.graph)["poses"]
    ]


@both_versions
def test_it_comes_back_when_its_graph_is_loaded_after_a_fresh_start(events):
    slam = Toolbox(events=events).drive(40).tick()
    graph, state = slam.serialize(), saved_state(slam.take())
    slam.reset().node().stand(3).deserialize(graph).drive(3).tick().node(closing=True).tick()
    pipeline = follow(slam.take(), resume=state)
    assert rows(pipeline) == slam.rows()
    assert stray_length(pipeline.mapper.segments()) < 0.5


def test_the_same_recording_played_into_its_own_map_adds_nothing():
    slam = Toolbox().node().stand(3).drive(40, tick_every=5, close_every=20)
    state = saved_state(slam.timed)
    pipeline = follow(slam.timed, resume=state)
    assert rows(pipeline) == slam.rows()
    assert (pipeline.counters.nodes, pipeline.counters.resets) == (0, 0)


def test_tf_is_not_mapped_into_it_while_slam_toolbox_may_only_be_quiet():
    slam = Toolbox().drive(40).tick()
    pipeline = Pipeline(Config(), resume=saved_state(slam.take()))
    assert feed(pipeline, located([39] * 10, slam.now)).source == "none"
    feed(pipeline, slam.stand(1).drive(3).tick().take())
    assert len(pipeline.state().wall_map.node_ids) == 43


def test_a_map_from_tf_goes_on_from_tf():
    state = saved_state(located(range(20)))
    pipeline = follow(located(range(20, 40), 2000 * SECOND), resume=state)
    assert [row[0] for row in pipeline.trajectory()] == list(range(len(pipeline.trajectory())))
    assert len(pipeline.trajectory()) == len(follow(located(range(40))).trajectory())


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("ids", [0, 0, 1]),
        ("ids", [0, 1, -9]),
        ("ids", "012"),
        ("stamps_ns", [1, 2]),
        ("epochs", [0.5, 0, 0]),
        ("poses", [[0, 0, float("nan")]] * 3),
        ("snapshot_ids", [2, 1, 0]),
        ("snapshot_stamp_ns", None),
        ("map_rows", [0, 1, 1]),
    ],
)
def test_a_damaged_graph_is_refused(key, value):
    state = follow(Toolbox().drive(3).tick().timed).state()
    with pytest.raises(ValueError, match=key):
        MapState(
            state.wall_map, graph_from_document({**graph_to_document(state.graph), key: value})
        )


@both_versions
@pytest.mark.parametrize("drives_on", [0, 4])
def test_a_restart_across_a_closure_gives_the_unconfirmed_nodes_their_ids(events, drives_on):
    slam, said = Toolbox(events=events, drift=0.002).drive(70, tick_every=10).drive(8), []
    state = feed(Pipeline(Config()), slam.take()).state()
    assert (state.graph.standings == Standing.UNCONFIRMED).sum() == 8
    slam.drive(3).node(closing=True).drive(2).take()
    pipeline = follow(slam.drive(drives_on).stand(3).take(), resume=state, warn=said.append)
    assert rows(pipeline) == [row for row in slam.rows() if not 78 <= row[0] < 84]
    assert stray_length(pipeline.mapper.segments()) < 1.0
    assert ["made 6 nodes while" in line for line in said] == [True]


@pytest.mark.parametrize("closes", [False, True])
def test_a_restart_counts_as_missed_the_nodes_whose_poses_came_in_vain(closes):
    slam, said = Toolbox().drive(40).tick(), []
    state = saved_state(slam.take())
    slam.drive(5).take()
    poses = [pair for pair in slam.drive(3).take() if type(pair[1]) is not StampedScan]
    slam.drive(4).node(closing=closes).drive(2).tick()
    missed = 55 - len(rows(follow(poses + slam.take(), resume=state, warn=said.append)))
    assert missed == (12 if closes else 8)
    assert [f"made {missed} nodes while" in line for line in said] == [True]


def test_the_node_that_slam_toolbox_makes_on_loading_its_graph_is_no_missed_stretch():
    slam, said = Toolbox().drive(40).tick(), []
    state = saved_state(slam.take())
    slam.node(turn=0.0).take()
    pipeline = follow(slam.stand(3).drive(5).tick().take(), resume=state, warn=said.append)
    assert (len(rows(pipeline)), said) == (45, [])


def test_unconfirmed_nodes_get_no_id_past_a_lost_one():
    slam = Toolbox(drift=0.0).drive(20).tick().drive(8)
    timed = [p for p in slam.take() if p[0] != slam.stamps[23]]
    state = feed(Pipeline(Config()), timed).state()
    slam.node(closing=True).take()
    pipeline = follow(slam.drive(3).stand(3).take(), resume=state)
    assert set(slam.rows()[:23]) <= set(rows(pipeline)) <= set(slam.rows())


@both_versions
@pytest.mark.parametrize("restarts", [1, 5])
def test_a_running_map_comes_back_when_its_graph_is_loaded_after_a_restart(events, restarts):
    slam, said = Toolbox(events=events).drive(40).tick(), []
    graph = slam.serialize()
    for _ in range(restarts):
        slam.reset().node().stand(3)
    slam.deserialize(graph).drive(3).tick().node(closing=True).tick()
    pipeline = follow(slam.timed, warn=said.append)
    assert rows(pipeline) == slam.rows()
    assert stray_length(pipeline.mapper.segments()) < 0.5
    assert "its walls are back" in said[-1]


@pytest.mark.parametrize(("nodes_meanwhile", "kept"), [(1, [40]), (12, [40, 12])])
def test_the_map_that_waited_for_the_graph_is_kept_if_the_robot_drove(nodes_meanwhile, kept):
    slam, retired = Toolbox().drive(40).tick(), []
    graph, state = slam.serialize(), saved_state(slam.take())
    slam.reset().drive(nodes_meanwhile).stand(3).deserialize(graph).node(closing=True).tick()
    assert rows(follow(slam.take(), resume=state, on_reset=retired.append)) == slam.rows()
    assert [len(old.graph.trajectory()) for old in retired] == kept


def test_a_recording_from_tf_played_into_its_own_map_adds_nothing():
    timed = located(range(30))
    assert follow(timed, resume=saved_state(timed)).counters.nodes == 0


@pytest.mark.parametrize("config", [Config(map_frame="site"), Config.preset("paper")])
def test_resuming_under_another_frame_or_preset_is_said(config):
    said, state = [], load_state(Path(__file__).parents[1] / "data" / "map_v1.json")
    Pipeline(config, resume=state, warn=said.append)
    assert len(said) == 1
    Pipeline(state.wall_map.config, resume=state, warn=said.append)
    assert len(said) == 1
