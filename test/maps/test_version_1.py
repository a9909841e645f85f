"""Every release must open data/map_v1.json: a simulated room, from which a box was taken away.

Never write that file again. A new format version adds a file of its own beside it.
"""

import hashlib
import json
from pathlib import Path

import numpy as np
from support import rooms

from caerlsm_ros import Config, Mapper, load_map
from caerlsm_ros.cli.main import main
from caerlsm_ros.maps.graph_document import graph_to_document
from caerlsm_ros.maps.saved_map import load_state
from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.records.types import MarkerGraph

FILE = Path(__file__).parents[1] / "data" / "map_v1.json"
STORED = json.loads(FILE.read_bytes())
SEGMENTS = [wall["segment"] for wall in STORED["walls"]]


def test_the_file_is_the_one_that_was_first_saved():
    digest = hashlib.sha256(json.dumps(STORED).encode()).hexdigest()
    assert (STORED["version"], digest[:16]) == (1, "63fd5cb3059f1d54")


def test_all_that_is_stored_is_loaded():
    state = load_state(FILE)
    wall_map, walls, seen = state.wall_map, state.wall_map.walls, state.wall_map.observations
    assert walls.segments.tolist() == SEGMENTS
    assert walls.ids.tolist() == [wall["id"] for wall in STORED["walls"]]
    assert walls.observations.tolist() == [wall["observations"] for wall in STORED["walls"]]
    assert walls.uncertainty.tolist() == [wall["uncertainty"] for wall in STORED["walls"]]
    assert [line.tolist() for line in walls.polylines()] == [
        line["points"] for line in STORED["polylines"]
    ]
    assert {"ids": wall_map.node_ids.tolist(), "poses": wall_map.poses.tolist()} == STORED["nodes"]
    for name in ("segments", "nodes", "points", "clusters"):
        assert getattr(seen, name).tolist() == STORED["observations"][name]
    assert wall_map.observed_walls.tolist() == STORED["observations"]["walls"]
    assert wall_map.next_wall_id == STORED["next_wall_id"]
    assert wall_map.config.map_frame == STORED["frame_id"]
    assert STORED["slam"].items() <= graph_to_document(state.graph).items()


def test_exporting_gives_the_stored_walls(tmp_path):
    assert main(["export", str(FILE), "-o", str(tmp_path / "map.csv")]) == 0
    assert np.loadtxt(tmp_path / "map.csv", delimiter=",", skiprows=1)[:, :4].tolist() == SEGMENTS


def test_it_resumes_under_other_settings():
    mapper = Mapper.from_snapshot(load_map(FILE), Config(min_output_length=4.0))
    rooms.assert_same_walls(mapper.segments(), rooms.WALLS[[0, 4, 5]], tolerance=0.2)


def test_its_walls_follow_a_later_change_of_the_graph():
    pipeline, graph = Pipeline(Config(), resume=load_state(FILE)), STORED["slam"]
    ids, positions = np.array(graph["snapshot_ids"]), np.array(graph["snapshot_positions"])
    for tick, shift in enumerate([0.0, 0.4], 1):
        moved = positions + np.outer(ids > 0, (shift, 0.0))  # slam_toolbox holds the first node
        stamp_ns = graph["snapshot_stamp_ns"] + tick * 10**9
        pipeline.feed(MarkerGraph(stamp_ns, ids, moved))
    pipeline.finish()
    for wall in np.add(SEGMENTS, (0.4, 0.0, 0.4, 0.0)):
        assert np.abs(pipeline.mapper.segments() - wall).max(axis=1).min() < 0.2
