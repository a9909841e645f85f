"""Alignment without a graph: its speed beside kiss-icp, and how it grows with the map.

kiss-icp is used here alone; without it, or without the real data, that row is left out.
"""

import importlib.util
import multiprocessing
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks import SHARED
from benchmarks.core import COPIES, Frame, Site, compared, least, load_frames
from benchmarks.offline import REPEATS, cpu_seconds
from benchmarks.report import Row, table
from caerlsm_ros import Config
from caerlsm_ros.core.surfaces import Surfaces
from caerlsm_ros.pipeline.heap import trim_heap
from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.recordings.recording import open_recording
from caerlsm_ros.records.types import LocatedScan, Mount, StampedScan
from caerlsm_ros.sim.buildings import office
from caerlsm_ros.sim.lidar import LMS1XX
from caerlsm_ros.sim.world import World, floor_plan

LOG = SHARED / "data/raw/intel.clf.bz2"
RATE = 10
SPEED = 1.0
HALL = 10.0
"""Metres; the length of each hall of the long drive."""


def kiss_icp_seconds(clouds: list[np.ndarray]) -> float:
    from kiss_icp.config import KISSConfig
    from kiss_icp.kiss_icp import KissICP

    config = KISSConfig()
    config.data.deskew, config.data.max_range = False, Config().max_range
    config.mapping.voxel_size, config.registration.max_num_threads = 0.25, 1
    odometry, no_times = KissICP(config), np.empty(0)
    start = time.process_time()
    for cloud in clouds:
        odometry.register_frame(cloud, no_times)
    return time.process_time() - start


def kiss_icp_rows() -> list[Row]:
    if not (LOG.exists() and importlib.util.find_spec("kiss_icp")):
        print(f"alignment: a row needs `pip install kiss-icp` and {LOG}", file=sys.stderr)
        return []
    with open_recording(LOG, Config()) as recording:
        scans = [each.scan.scan for each in recording.records if isinstance(each, LocatedScan)]
    clouds = [np.pad(scan.points(Config().max_range), ((0, 0), (0, 1))) for scan in scans]
    with tempfile.TemporaryDirectory() as folder:
        mapping = ["-m", "caerlsm_ros.cli", "map", str(LOG), "-o", f"{folder}/walls.csv"]
        rounds = [(cpu_seconds(mapping), kiss_icp_seconds(clouds)) for _ in range(REPEATS)]
    ours, theirs = map(min, zip(*rounds, strict=True))
    work = "CPU of `caerlsm map` on the raw `intel` log, against kiss-icp's `register_frame` calls"
    figures = f"{theirs / ours:.1f}x faster ({ours:.2f} s and {theirs:.2f} s)"
    return [Row(work, figures, "at least 2x")]


def growth_rows(frames: list[Frame]) -> list[Row]:
    def timer(locate: Callable[..., object]) -> Callable[[], float]:
        def seconds() -> float:
            start = time.process_time()
            for scan, (x, y, yaw) in frames:
                locate(scan, (x + 0.05, y - 0.05, yaw + 0.02))
            return (time.process_time() - start) / len(frames)

        return seconds

    small, large = Surfaces(Config().max_range), Surfaces(Config().max_range)
    for surfaces, copies in ((small, 1), (large, COPIES)):
        for copy in range(copies):
            for scan, (x, y, yaw) in frames:
                surfaces.add_scan(scan, (x + 1000.0 * copy, y, yaw))
    mappers = [Site(frames, Config(), copies).mapper for copies in (COPIES, 1)]
    times = least(*(timer(each.locate) for each in (large, small, *mappers)))
    return [
        compared(f"aligning a scan at {COPIES} copies against at 1", *times[:2], "at most 1.2x"),
        compared("`Mapper.locate`, likewise", *times[2:], "at most 1.2x"),
    ]


def long_drive(seconds: int) -> Iterator[LocatedScan]:
    """Go straight through a row of halls, so that all the way is new."""
    halls = [(HALL * n + 0.1, -3.0, HALL * (n + 1) - 0.1, 2.5) for n in range(-2, 3)]
    world, rng = World(floor_plan([*halls, (-20, -0.6, 30, 0.6)])), np.random.default_rng(0)
    for tick in range(seconds * RATE):
        x = SPEED * tick / RATE
        scan = LMS1XX.scan(world, (x % HALL, 0.0, 0.0), 0.0, rng)
        yield LocatedScan(StampedScan(tick * 10**9 // RATE, "laser", scan), (1.01 * x, 0, 0), True)


def standing(seconds: int) -> Iterator[LocatedScan]:
    building, rng = office(), np.random.default_rng(0)
    scans = [LMS1XX.scan(building.world, (3.0, 2.0, 0.0), 0.0, rng) for _ in range(97)]
    for tick in range(seconds * RATE):
        yield LocatedScan(StampedScan(tick * 10**9 // RATE, "laser", scans[tick % 97]), None, True)


def resident_bytes() -> int:
    trim_heap()
    lines = Path("/proc/self/smaps_rollup").read_text().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines if line.startswith("Anonymous"))


def memory_gained(drive: Callable[[int], Iterator[LocatedScan]], *seconds: int) -> list[int]:
    """Return the bytes that a pipeline has gained at each of these times."""
    next(drive(1))
    before, gained = resident_bytes(), []
    pipeline = Pipeline(Config(pose_source="scans"))
    pipeline.feed(Mount("laser", (0.0, 0.0, 0.0)))
    for tick, located in enumerate(drive(seconds[-1]), 1):
        pipeline.feed(located)
        if tick / RATE in seconds:
            gained.append(resident_bytes() - before)
    return gained


def memory_rows() -> list[Row]:
    def in_new_process(*arguments: object) -> list[int]:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            return pool.submit(memory_gained, *arguments).result()

    short, long = in_new_process(long_drive, 200, 2000)
    settled, later = in_new_process(standing, 300, 3900)
    return [
        Row(
            "memory over a drive of 2 km through new halls, against over its first 200 m",
            f"{long / short:.1f}x ({long / 1e6:.1f} MB and {short / 1e6:.1f} MB)",
            "at most 10x",
        ),
        Row(
            "memory gained in an hour of standing, after 5 min",
            f"{(later - settled) / 1e3:.0f} KB",
            "none",
        ),
    ]


def run() -> list[Row]:
    return kiss_icp_rows() + growth_rows(load_frames()) + memory_rows()


if __name__ == "__main__":
    print(table(run()))
