"""Every release must open data/map_v1_anchors.json: four simulated nodes, and scans tied to them.

Never write that file again.
"""

import hashlib
import json
from pathlib import Path

import numpy as np
import pytest
from support.toolbox import stray_length

from caerlsm_ros import Config
from caerlsm_ros.cli.main import main
from caerlsm_ros.core.geometry import compose, invert
from caerlsm_ros.files.errors import FileError
from caerlsm_ros.maps.saved_map import load_state, save_state
from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.placing.trajectory.state import Standing
from caerlsm_ros.records.types import MarkerGraph

FILE = Path(__file__).parents[1] / "data" / "map_v1_anchors.json"
STORED = json.loads(FILE.read_bytes())
GRAPH = STORED["slam"]
SEGMENTS = [wall["segment"] for wall in STORED["walls"]]
ANCHORS = np.array(GRAPH["anchors"])
TIED = ANCHORS >= 0


def with_graph(folder, graph):
    path = folder / "map.json"
    path.write_text(json.dumps({**STORED, "slam": graph}))
    return path


def after_a_manual_closure(path, shifts):
    pipeline = Pipeline(Config(), resume=load_state(path))
    ids, positions = np.array(GRAPH["snapshot_ids"]), np.array(GRAPH["snapshot_positions"])
    for tick, places in enumerate([positions, positions + shifts], 1):
        pipeline.feed(MarkerGraph(GRAPH["snapshot_stamp_ns"] + tick * 10**9, ids, places))
    pipeline.finish()
    return pipeline


def test_the_file_is_the_one_that_was_first_saved():
    digest = hashlib.sha256(json.dumps(STORED).encode()).hexdigest()
    assert (STORED["version"], digest[:16]) == (1, "8cc9852934272527")


def test_all_that_is_stored_is_loaded_and_saved_again(tmp_path):
    state = Pipeline(Config(), resume=load_state(FILE)).state()
    assert np.array_equal(state.graph.standings == Standing.TIED, TIED)
    assert (TIED.sum(), [row[0] for row in state.graph.trajectory()]) == (15, [0, 1, 2, 3])
    save_state(state, tmp_path / "map.json")
    saved = json.loads((tmp_path / "map.json").read_bytes())
    for key in ("walls", "polylines", "nodes", "observations", "next_wall_id", "frame_id"):
        assert saved[key] == STORED[key]
    assert GRAPH.items() <= saved["slam"].items()


def test_exporting_gives_the_stored_walls(tmp_path):
    assert main(["export", str(FILE), "-o", str(tmp_path / "map.csv")]) == 0
    assert np.loadtxt(tmp_path / "map.csv", delimiter=",", skiprows=1)[:, :4].tolist() == SEGMENTS


def test_each_tied_scan_moves_with_its_own_node():
    pipeline = after_a_manual_closure(FILE, np.outer(np.arange(4), (0.01, 0.02)))
    before, after = np.array(GRAPH["poses"]), pipeline.state().graph.poses
    offsets = [compose(invert(poses[ANCHORS[TIED]]), poses[TIED]) for poses in (before, after)]
    assert np.allclose(*offsets)
    assert np.array_equal((before != after).any(axis=1)[TIED], ANCHORS[TIED] > 0)


@pytest.mark.parametrize("left_out", ["", "anchors"])
def test_its_walls_follow_the_graph_also_after_a_release_without_anchors_saved_it(
    tmp_path, left_out
):
    path = with_graph(tmp_path, {key: GRAPH[key] for key in GRAPH.keys() - {left_out}})
    segments = after_a_manual_closure(path, (0.4, 0.0)).mapper.segments()
    assert len(segments) == len(SEGMENTS)
    assert stray_length(segments - (0.4, 0.0, 0.4, 0.0)) < 0.5


def with_anchor(row, anchor):
    return [anchor if at == row else stored for at, stored in enumerate(GRAPH["anchors"])]


@pytest.mark.parametrize(
    "anchors",
    [
        None,
        "0",
        [],
        GRAPH["anchors"][:-1],
        *(with_anchor(2, bad) for bad in (-2, len(ANCHORS), 10**30, 0.5, True, None, [0])),
        pytest.param(with_anchor(2, 2), id="itself"),
        pytest.param(with_anchor(2, 3), id="a tied scan"),
        pytest.param([-1, 0] + [-1] * (len(ANCHORS) - 2), id="on a node"),
    ],
)
def test_damaged_anchors_are_refused(tmp_path, anchors):
    with pytest.raises(FileError, match=r"damaged.*anchors"):
        load_state(with_graph(tmp_path, {**GRAPH, "anchors": anchors}))
