"""Agreement with the independent scorer on real recordings."""

import json

import numpy as np
import pytest
from support.scorer import score

from caerlsm_ros import Config
from caerlsm_ros.cli.main import main
from caerlsm_ros.evaluation.correlation import Metric
from caerlsm_ros.evaluation.history import History
from caerlsm_ros.evaluation.judge import Judge
from caerlsm_ros.evaluation.one_to_one import merge_one_to_one
from caerlsm_ros.pipeline.offline import map_recording

FLASER_LOGS = ["seattle", "intel", "fr079", "csail", "killian", "csail-three-kinds"]
ROBOTLASER_LOGS = ["fr079-robotlaser", "clinic-interlaced"]


def assert_agrees(ours, theirs):
    for name in ("quality", "coverage"):
        assert ours[name] == pytest.approx(theirs[name], abs=0.005)
    assert ours["redundant_pairs"] == theirs["redundant_pairs"]


def history_of(log):
    history = History()
    map_recording(log, Config(), observer=history)
    return history


def evaluate(source, tmp_path, capsys, preset="default"):
    table = tmp_path / "map.csv"
    assert main(["map", str(source), "-o", str(table), "--preset", preset]) == 0
    capsys.readouterr()
    assert main(["evaluate", str(source), str(table), "--json"]) == 0
    return json.loads(capsys.readouterr().out), np.loadtxt(table, delimiter=",", skiprows=1)[:, :4]


@pytest.mark.parametrize("name", FLASER_LOGS + ROBOTLASER_LOGS)
def test_evaluate_agrees_with_the_scorer_on_every_log(shared, name, tmp_path, capsys):
    log = shared / "data" / "logs" / f"{name}.log.gz"
    ours, segments = evaluate(log, tmp_path, capsys)
    # The scorer reads only FLASER lines, so it takes the other logs' points from our reader.
    points = log if name in FLASER_LOGS else history_of(log).points(Config().max_range)
    assert_agrees(ours, score(shared, points, segments))


def test_a_bag_is_judged_at_its_final_poses(shared, tmp_path, capsys):
    recording = shared / "data" / "recordings" / "intel_lap"
    ours, segments = evaluate(recording / "bag", tmp_path, capsys, "paper")
    assert_agrees(ours, score(shared, recording / "points.npy", segments))


@pytest.mark.parametrize("name", ["seattle", "intel", "csail"])
def test_the_penalty_agrees_on_maps_with_many_redundant_pairs(shared, name):
    log = shared / "data" / "logs" / f"{name}.log.gz"
    config = Config.preset("paper", min_observations=1, max_separation=0.05)
    history = history_of(log)
    line_map = merge_one_to_one(history.originals(config, online=False), config)
    ours = Judge(history.points(config.max_range), Metric()).figures(line_map)
    assert ours.redundant_pairs > 5
    assert_agrees(vars(ours), score(shared, log, line_map.segments))
