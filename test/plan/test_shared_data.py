"""Real logs, and buildings whose rooms people labelled."""

import json
import subprocess
import sys

import pytest
from shapely.geometry import MultiPoint
from shapely.ops import unary_union
from support.plans import assert_sound

from caerlsm_ros import Config, floor_plan, save_map
from caerlsm_ros.pipeline.offline import map_recording


@pytest.mark.parametrize("name", ["intel", "fr079", "csail", "seattle"])
def test_a_real_log_has_a_sound_plan_that_holds_the_robots_path(shared, name):

    wall_map = map_recording(shared / f"data/logs/{name}.log.gz", Config()).mapper.snapshot()
    plan = floor_plan(wall_map)
    assert_sound(plan)
    path = MultiPoint(wall_map.poses[:, :2])
    floor = unary_union([room.polygon for room in plan.rooms])
    assert len(floor.intersection(path).geoms) > 0.95 * len(path.geoms)


def test_rooms_are_those_that_people_drew(shared, tmp_path):
    def tool(*arguments):
        command = [sys.executable, shared / "tools/plans.py", *arguments]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout

    image, labels = (shared / f"data/plans/Freiburg79_scan{end}.png" for end in ("", "_rooms"))
    tool("drive", image, tmp_path / "run.log")
    save_map(map_recording(tmp_path / "run.log", Config()).mapper, tmp_path / "plan.geojson")
    score = json.loads(tool("score", image, labels, tmp_path / "plan.geojson"))
    assert min(score["recall"], score["precision"]) >= 0.97
