"""The floor plan: its time and memory as the building grows, its cost live, and its rooms."""

import dataclasses
import importlib.util
import json
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from benchmarks import SHARED
from benchmarks.report import Row, table
from caerlsm_ros import Config, Mapper, WallMap, floor_plan, save_map
from caerlsm_ros.core.walls import Observations, Walls
from caerlsm_ros.maps.saved_map import save_state
from caerlsm_ros.pipeline.offline import map_recording
from caerlsm_ros.placing.trajectory.state import GraphState, MapState, Standing

INTEL = SHARED / "data/logs/intel.log.gz"
COPIES = 10


def run() -> list[Row]:
    if not INTEL.exists():
        print(f"plan: skipped, as {INTEL} is missing", file=sys.stderr)
        return []
    intel = map_recording(INTEL, Config()).mapper.snapshot()
    return [*_growth(intel), *_live(intel), *_labelled_buildings()]


def _growth(intel: WallMap) -> list[Row]:
    (seconds, memory, area), (more_seconds, more_memory, more_area) = (
        _cost(*each) for each in ((intel, COPIES), (_side_by_side(intel), 1))
    )
    return [
        Row("the plan of `intel`", f"{seconds:.2f} s, {memory / 1e6:.0f} MB", "under 1 s"),
        Row(
            f"{COPIES} copies side by side: floor, time and memory",
            f"{more_area / area:.1f}x, {more_seconds / seconds:.1f}x, {more_memory / memory:.1f}x",
            "no faster than the floor",
        ),
    ]


def _cost(wall_map: WallMap, repeats: int) -> tuple[float, float, float]:
    """Return the least CPU time of three, the peak of what Python allocates, and the area."""
    times = []
    for _ in range(3):
        started = time.process_time()
        for _ in range(repeats):  # samples of equal length meet equal noise
            plan = floor_plan(wall_map)
        times.append((time.process_time() - started) / repeats)
    tracemalloc.start()
    floor_plan(wall_map)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(times), peak, sum(room.area for room in plan.rooms)


def _side_by_side(one: WallMap) -> WallMap:
    step = np.ptp(one.walls.segments) + 5.0
    shifts = step * np.column_stack(np.divmod(np.arange(COPIES), 3))[:, None]
    walls, seen, poses = one.walls, one.observations, len(one.poses)
    return dataclasses.replace(
        one,
        walls=Walls(
            (walls.segments + np.tile(shifts, 2)).reshape(-1, 4),
            np.arange(COPIES * len(walls)),
            np.tile(walls.observations, COPIES),
            np.tile(walls.uncertainty, COPIES),
        ),
        poses=(one.poses + np.pad(shifts, ((0, 0), (0, 0), (0, 1)))).reshape(-1, 3),
        observations=Observations(
            np.tile(seen.segments, (COPIES, 1)),
            (seen.nodes + poses * np.arange(COPIES)[:, None]).ravel(),
            np.tile(seen.points, COPIES),
            np.tile(seen.clusters, COPIES),
        ),
    )


def _live(intel: WallMap) -> list[Row]:
    if not importlib.util.find_spec("rclpy"):
        print("plan: no live run, as rclpy is not installed", file=sys.stderr)
        return []
    from caerlsm_ros.ros.isolation import isolate

    isolate()
    from nav_msgs.msg import OccupancyGrid
    from std_msgs.msg import String

    from benchmarks.live_drive import drive
    from caerlsm_ros.ros import qos
    from caerlsm_ros.ros.client import open_session

    mapper = Mapper.from_snapshot(intel)
    mapper.update_poses(intel.node_ids, intel.poses + np.array([50.0, 0.0, 0.0]))
    beside = mapper.snapshot()
    graph = GraphState.without_graph(beside)
    graph.standings[:] = Standing.DETACHED  # so that the drive's new graph keeps them
    with tempfile.TemporaryDirectory() as folder, open_session("listener", "/drive") as session:
        path = Path(folder, "walls.json")
        save_state(MapState(beside, graph), path)
        without = drive({"map_file": path})
        for kind, topic in ((String, "caerlsm/plan"), (OccupancyGrid, "caerlsm/map")):
            session.node.create_subscription(kind, topic, lambda _: None, qos.LATCHED)
        save_state(MapState(beside, graph), path)
        listened = drive({"map_file": path, "show_rooms": True})
    return [
        Row(
            "a drive beside a resumed `intel`: what `~/plan`, `~/map` and `show_rooms` add",
            f"{listened.load - without.load:.1%} of a core, {listened.scans_lost} scans lost",
            "at most 10%",
        )
    ]


def _labelled_buildings() -> list[Row]:
    def tool(*arguments: object) -> str:
        command = [sys.executable, str(SHARED / "tools/plans.py"), *map(str, arguments)]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout

    scores = {}
    with tempfile.TemporaryDirectory() as folder:
        log, plan = Path(folder, "run.log"), Path(folder, "plan.geojson")
        for labels in sorted((SHARED / "data/plans").glob("*_rooms.png")):
            name = labels.name.removesuffix("_rooms.png")
            image = labels.with_name(f"{name}.png")
            tool("drive", image, log)
            save_map(map_recording(log, Config()).mapper, plan)
            score = json.loads(tool("score", image, labels, plan))
            scores[f"`{name}`"] = score["recall"], score["precision"]
    rows = [Row(name, "{:.3f} / {:.3f}".format(*score)) for name, score in scores.items()]
    mean = "{:.3f} / {:.3f}".format(*np.mean(list(scores.values()), axis=0))
    return [Row("rooms against people's: mean recall / precision", mean, "0.97 / 0.97"), *rows]


if __name__ == "__main__":
    print(table(run()))
