"""What following slam_toolbox costs, and how well it does on the real recordings."""

import csv
import gc
import importlib.util
import os
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import SHARED
from benchmarks.report import Row, table
from caerlsm_ros import Config
from caerlsm_ros.core.geometry import wrap
from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.pipeline.thread import PipelineThread
from caerlsm_ros.recordings.recording import open_recording
from caerlsm_ros.records import types as records
from caerlsm_ros.records.graph_markers import read_marker_graph
from caerlsm_ros.records.messages import marker_graph_record
from caerlsm_ros.sim.buildings import office
from caerlsm_ros.sim.slam import LASER_FRAME, Simulation

EVENTS = (records.NewNode, records.LoopClosure, records.PoseGraph)
NODES = 100_000
NODES_A_TICK = 50
STANDING_SCANS = 183_000
"""At 50 Hz, a minute to settle and then an hour."""
SECOND = 1_000_000_000
SCAN_PERIOD = 0.02


def cpu_seconds(work: Callable[[], object], repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def feeding_seconds(pipeline: Pipeline, *stream: records.Record) -> float:
    return cpu_seconds(lambda: [pipeline.feed(record) for record in stream])


def marker_graph(stamp_ns: int, positions: Any) -> records.MarkerGraph:
    count = len(positions)
    return records.MarkerGraph(stamp_ns, np.arange(count), positions)


def marker_bytes() -> list[Row]:
    if not importlib.util.find_spec("rclpy"):
        print("following: no rclpy, so the marker reader is not compared with it")
        return []
    from rclpy.serialization import deserialize_message, serialize_message

    from caerlsm_ros.ros.demo.simulated import graph_message

    message = graph_message(marker_graph(0, np.random.default_rng(0).normal(size=(3316, 2))))
    data = serialize_message(message)
    slow = cpu_seconds(lambda: marker_graph_record(deserialize_message(data, type(message))), 3)
    quick = cpu_seconds(lambda: read_marker_graph(data), 20)
    measured = f"{slow / quick:.0f}x ({1e3 * quick:.2f} ms against {1e3 * slow:.0f} ms)"
    return [Row("reading a 3,316-node graph from its bytes, against rclpy", measured, "50x")]


def resident_bytes() -> int:
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


def beside_scans(
    pipeline: Pipeline, graph: records.MarkerGraph, scan: records.StampedScan
) -> list[Row]:
    """Follow a closure on the pipeline's thread, while this one takes scans at 50 Hz."""
    worker, done, waits = PipelineThread(pipeline, print), threading.Event(), []
    worker.feed(graph)
    started, cpu = time.monotonic(), time.process_time()
    worker.submit(done.set)
    while not done.wait(max(started + SCAN_PERIOD * len(waits) - time.monotonic(), 0.0)):
        worker.feed(scan)
        worker.flush()
        waits.append(time.monotonic() - started - SCAN_PERIOD * len(waits))
    seconds, cpu = time.monotonic() - started, time.process_time() - cpu
    worker.stop()
    return [
        Row(
            f"a closure that moves {NODES:,} nodes, headings included",
            f"{seconds:.2f} s, {cpu:.2f} s of CPU",
        ),
        Row(
            "the longest that a scan waits to be taken meanwhile",
            f"{1e3 * max(waits):.0f} ms",
            "50 ms",
        ),
    ]


def long_run() -> list[Row]:
    """Drive through copies of the office, 40 m apart, with a closure at each fifth of the way."""
    simulation = Simulation(office(), laps=1.0)
    lap, scans = simulation.truth(), [keyframe.scan for keyframe in simulation.keyframes()]
    copies, stops = np.divmod(np.arange(NODES), len(lap))
    poses = lap[stops] + 40.0 * np.column_stack((*np.divmod(copies, 16), np.zeros(NODES)))
    pipeline, fresh, seconds = Pipeline(Config()), Pipeline(Config()), []
    for each in pipeline, fresh:
        each.feed(records.Mount(LASER_FRAME, simulation.mount))
        each.feed(records.StampedScan(0, LASER_FRAME, scans[0]))
    at_start = resident_bytes()
    for node in range(NODES):
        stamp, closes = (node + 1) * SECOND, (node + 1) % (NODES // 5) == 0
        if closes:
            poses[1:node, :2] += 0.005 * np.sin(np.arange(1, node)[:, None] / (30.0, 50.0))
        scan = records.StampedScan(stamp, LASER_FRAME, scans[stops[node]])
        pose = records.NodePose(stamp, tuple(poses[node].tolist()))
        spent = feeding_seconds(pipeline, scan, pose)
        if copies[node] == copies[-1] - 1:  # side by side, so that the machine's load cancels
            seconds.append((spent, feeding_seconds(fresh, scan, pose)))
        if (node + 1) % NODES_A_TICK == 0:
            graph = marker_graph(stamp, poses[: node + 1, :2])
            if node == NODES - 1:
                closure = beside_scans(pipeline, graph, scan)
            else:
                pipeline.feed(graph)
            if copies[node] == copies[-1] - 1:
                fresh.feed(graph)
    driven = resident_bytes()
    if pipeline.counters.nodes != NODES:
        raise RuntimeError(f"not every node was mapped: {pipeline.counters}")

    ticks = []
    for number in range(STANDING_SCANS):
        stamp += SECOND // 50
        scan = records.StampedScan(stamp, LASER_FRAME, scans[stops[-1]])
        pipeline.feed(scan)
        pipeline.feed(records.LocatedScan(scan, (0.0, 0.0, 0.0), drifts=True))
        if number % 250 == 0:
            graph = marker_graph(stamp, poses[:, :2])
            ticks.append(feeding_seconds(pipeline, graph))
        if number == 3000:  # by now the heap has grown back from the closure's trim
            parked = resident_bytes()
    stood = resident_bytes()
    late, early = np.median(seconds, axis=0)
    return [
        Row(f"memory a node, {NODES:,} nodes", f"{(driven - at_start) / NODES:.0f} B", "2 KB"),
        Row("memory gained standing still for an hour", f"{(stood - parked) / 1e3:.0f} KB", "none"),
        Row(
            "a scan and its pose, in that map against in an empty one",
            f"{late / early:.2f}x ({1e6 * late:.0f} us against {1e6 * early:.0f} us)",
            "flat",
        ),
        Row(f"an unmoved graph of {NODES:,} nodes", f"{1e3 * np.median(ticks):.1f} ms"),
        *closure,
    ]


def recordings() -> Iterator[Row]:
    if not (SHARED / "data").is_dir():
        print(f"following: no recordings in {SHARED}, so they are not scored")
        return
    spec = importlib.util.spec_from_file_location("score", SHARED / "tools" / "score.py")
    scorer: Any = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(scorer)
    for name in ("intel_lap", "csail", "intel"):
        folder = SHARED / "data" / "recordings" / name
        with open_recording(folder / "bag", Config()) as recording:
            stream = list(recording.records)
        with (folder / "nodes.csv").open() as lines:
            yaws = {int(row["id"]): float(row["yaw"]) for row in csv.DictReader(lines)}
        points = np.load(folder / "points.npy").astype(np.float64)
        for label, left_out in (("with events", ()), ("markers alone", EVENTS)):
            pipeline, started = Pipeline(Config()), time.process_time()
            for record in stream:
                if not isinstance(record, left_out):
                    pipeline.feed(record)
            pipeline.finish()
            seconds = time.process_time() - started
            score = scorer.score(points, pipeline.mapper.segments().reshape(-1, 2, 2))
            yield Row(
                f"`{name}`, {label}: quality, coverage, redundant pairs, CPU",
                "{quality:.3f}, {coverage:.3f}, {redundant_pairs}, ".format(**score)
                + f"{seconds:.1f} s",
            )
        errors = np.abs(wrap([row[4] - yaws[row[0]] for row in pipeline.trajectory()]))
        measured = "{:.2f}, {:.2f}".format(*np.degrees(np.percentile(errors, [95, 100])))
        yield Row(f"`{name}`, markers alone: yaw error in degrees, 95%, worst", measured, "0.3, 2")


def run() -> list[Row]:
    memory = long_run()  # first, so that it cannot reuse memory that the others have freed
    return [*marker_bytes(), *memory, *recordings()]


if __name__ == "__main__":
    print(table(run()))
