"""The running node over DDS: its cost beside a node that only receives, and its map at 50x.

The baseline is a plain rclpy node, in a process of its own, that takes the same scans at the same
time and does nothing with them. CPU time and memory are read from Linux, for all threads.
"""

import importlib.util
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import SHARED
from benchmarks.report import Row, table
from caerlsm_ros import Config, Mapper
from caerlsm_ros.core.geometry import compose
from caerlsm_ros.evaluation.correlation import Metric
from caerlsm_ros.evaluation.judge import Judge
from caerlsm_ros.evaluation.line_map import LineMap
from caerlsm_ros.maps.saved_map import save_state
from caerlsm_ros.pipeline.offline import map_recording
from caerlsm_ros.placing.trajectory.state import GraphState, MapState, Standing
from caerlsm_ros.sim.buildings import office
from caerlsm_ros.sim.slam import Simulation

RECORDED_MOUNT = [0.15, -0.05, 0.1]
MANY_WALLS = 10_000


def run() -> list[Row]:
    if not importlib.util.find_spec("rclpy"):
        print("live: skipped, as rclpy is not installed", file=sys.stderr)
        return []
    from caerlsm_ros.ros.isolation import isolate

    isolate()
    return [*_small_map(), *_large_map(), *_intel_at_50x()]


def _small_map() -> list[Row]:
    from benchmarks.live_drive import drive

    result = drive({})
    drives = {
        "beside slam_toolbox": result,
        "from the scans alone": drive({"pose_source": "scans"}),
    }
    if importlib.util.find_spec("tf2_ros"):
        drives["beside slam_toolbox, with odometry in TF at 50 Hz"] = drive({}, odometry=True)
    median, slow = 1e3 * np.percentile(result.delays, (50, 95))
    return [
        *(
            Row(
                f"node's CPU at 50 Hz and 541 beams {how}, against a node that only receives scans",
                f"{each.load / each.baseline_load:.2f}x "
                f"({each.load:.1%} and {each.baseline_load:.1%} of a core)",
                "at most 1.5x",
            )
            for how, each in drives.items()
        ),
        Row("node's start, to its first markers", f"{result.start_up:.1f} s"),
        Row(
            "node's peak memory", f"{result.memory:.0f} MB (baseline {result.baseline_memory:.0f})"
        ),
        Row("from a pose to its markers", f"median {median:.0f} ms, 95% {slow:.0f} ms"),
    ]


def _large_map() -> list[Row]:
    from benchmarks.live_drive import drive

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "walls.json")
        save_state(_many_offices(), path)
        result = drive({"map_file": path, "autosave_period": 0})
    return [
        Row(
            f"the same drive in a resumed map of {result.walls:,} walls",
            f"{result.load:.1%} of a core, {result.scans_lost} scans lost, slowest message "
            f"{result.slowest_message_ms:.0f} ms, markers {result.markers_ms:.0f} ms on their own "
            f"thread, median {1e3 * np.median(result.delays):.0f} ms after the pose",
            "100 ms after the pose",
        )
    ]


def _many_offices() -> MapState:
    keyframes = list(Simulation(office(), laps=1.0).keyframes())[::3]
    simulation, mapper, node = Simulation(office()), Mapper(Config()), 0
    lasers = compose(simulation.truth(), simulation.mount)
    while len(mapper.segments()) < MANY_WALLS:
        shift = (100.0 + node, 0.0, 0.0)
        for keyframe in keyframes:
            mapper.add_scan(node, keyframe.scan, lasers[keyframe.node_id] + shift)
            node += 1
    wall_map = mapper.snapshot()
    graph = GraphState.without_graph(wall_map)
    # As if slam_toolbox had pruned them, so that its new graph keeps them.
    graph.standings[:] = Standing.DETACHED
    return MapState(wall_map, graph)


def _intel_at_50x() -> list[Row]:
    from benchmarks.live_drive import peak_memory
    from caerlsm_ros.ros.client import open_session
    from caerlsm_ros.ros.demo.watcher import Watcher, running_node

    recording = SHARED / "data/recordings/intel"
    if not recording.is_dir():
        print(f"live: no replay, as {recording} is missing", file=sys.stderr)
        return []
    play = [sys.executable, "-m", "caerlsm_ros.cli", "play", str(recording / "bag"), "--rate=50"]
    play += ["--namespace=intel", "--wait-for=caerlsm", "--exclude=*_event", "--exclude=*_graph"]
    with (
        running_node("/intel", {"laser_mount": RECORDED_MOUNT}, stderr=subprocess.DEVNULL) as node,
        open_session("watcher", "/intel") as session,
    ):
        subprocess.run(play, check=True, capture_output=True)
        watcher = Watcher(session.node)
        session.wait(lambda: watcher.reports > 3, 60.0)
        memory = peak_memory(node.pid)
    offline = map_recording(recording / "bag", Config(pose_source="markers"))
    judge = Judge(np.load(recording / "points.npy").astype(np.float64), Metric())
    live, ideal = (
        judge.figures(LineMap(each)) for each in (watcher.segments(), offline.mapper.segments())
    )
    return [
        Row(
            "`intel` without event topics at 50x: quality / coverage, live and offline",
            f"{live.quality:.3f} / {live.coverage:.3f} and {ideal.quality:.3f} / "
            f"{ideal.coverage:.3f}; {watcher.count('nodes')} of {offline.counters.nodes} nodes, "
            f"peak memory {memory:.0f} MB",
            "within 0.01",
        )
    ]


if __name__ == "__main__":
    print(table(run()))
