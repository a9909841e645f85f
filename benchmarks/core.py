"""The mapper's speed through the public API, and how it grows with the map.

The scans are Seattle's, or a simulated office's where the real logs are absent. A large map is
100 copies of them, 1 km apart. The baseline of each ratio is measured in the same run, in turns
with what it is compared to, and every time is the least of several.
"""

import dataclasses
import sys
import time
from collections.abc import Callable, Sequence

import numpy as np

from benchmarks.paper_tables import DATA, SEATTLE
from benchmarks.report import Row, table
from caerlsm_ros import Config, Mapper, Scan
from caerlsm_ros.pipeline.offline import Keyframes, map_recording
from caerlsm_ros.sim.buildings import office
from caerlsm_ros.sim.lidar import LMS2XX
from caerlsm_ros.sim.slam import Simulation
from caerlsm_ros.sim.world import World

COPIES = 100
TURNS = 25
Frame = tuple[Scan, tuple[float, float, float]]


def load_frames() -> list[Frame]:
    log = DATA / "logs" / "seattle.log.gz"
    if not log.exists():
        print(f"{log} is missing: timing a simulated office instead", file=sys.stderr)
        simulation = Simulation(office(), seed=0, laps=0.7, lidar=LMS2XX)
        return [(frame.scan, frame.laser_pose) for frame in simulation.keyframes()]
    kept = Keyframes()
    map_recording(log, SEATTLE, observer=kept)
    return [(scan, tuple(kept.final_poses[key].tolist())) for key, scan in kept.scans.items()]


class Site:
    """A mapper that has been given some copies of the frames."""

    def __init__(self, frames: Sequence[Frame], config: Config, copies: int = 0) -> None:
        self.frames, self.mapper = frames, Mapper(config)
        self.poses: list[tuple[float, float, float]] = []
        self._nudge = 1e-3
        for _ in range(copies):
            self.add_copy()

    def add_copy(self, read: bool = False) -> float:
        """Return the seconds a frame, with the walls read after each if so asked."""
        first = len(self.poses)
        east = 1000.0 * (first // len(self.frames))
        frames = [(scan, (x + east, y, yaw)) for scan, (x, y, yaw) in self.frames]
        self.poses += [pose for _, pose in frames]
        start = time.perf_counter()
        for node, (scan, pose) in enumerate(frames, first):
            self.mapper.add_scan(node, scan, pose)
            if read:
                self.mapper.segments()
        return (time.perf_counter() - start) / len(frames)

    def adjust(self) -> float:
        """Return the seconds that it takes to move every node and read the walls."""
        self._nudge = -self._nudge
        ids, poses = np.arange(len(self.poses)), np.array(self.poses) + self._nudge
        start = time.perf_counter()
        self.mapper.update_poses(ids, poses)
        self.mapper.segments()
        return time.perf_counter() - start


def least(*timers: Callable[[], float]) -> list[float]:
    return list(np.min([[timer() for timer in timers] for _ in range(TURNS)], axis=0))


def compared(work: str, seconds: float, baseline: float, target: str = "") -> Row:
    figures = f"{seconds * 1e6:,.0f} us against {baseline * 1e6:,.0f} us: {seconds / baseline:.2f}x"
    return Row(work, figures, target)


def frame_rows(frames: Sequence[Frame], name: str, config: Config) -> list[Row]:
    large = Site(frames, config, COPIES - 1)
    late, first, late_read, first_read = least(
        large.add_copy,
        lambda: Site(frames, config).add_copy(),
        lambda: large.add_copy(read=True),
        lambda: Site(frames, config).add_copy(read=True),
    )
    return [
        compared(f"`{name}`: a frame at {COPIES} copies against at 1", late, first, "at most 1.5x"),
        compared(f"`{name}`: the same with `segments()` after each", late_read, first_read),
    ]


def adjustment_rows(frames: Sequence[Frame], name: str, config: Config) -> list[Row]:
    sites = [
        Site(frames, dataclasses.replace(config, threads=threads), copies)
        for threads, copies in ((1, 1), (1, COPIES), (2, COPIES))
    ]
    small, serial, parallel = least(*(site.adjust for site in sites))
    return [
        compared(f"`{name}`: adjusting {COPIES} copies against 1", serial, small),
        compared(
            f"`{name}`: adjusting {COPIES} copies, 1 thread against 2",
            serial,
            parallel,
            "at least 1.6x" if config.refine else "at least 1.5x",
        ),
    ]


def old_wall_row(name: str, config: Config) -> Row:
    rng, wall = np.random.default_rng(0), World(np.array([(2.0, -3.0, 2.0, 3.0)]))
    poses = rng.normal(0.0, 0.1, (200, 3))
    frames = [(LMS2XX.scan(wall, pose, 0.0, rng), tuple(pose.tolist())) for pose in poses]

    def see(mapper: Mapper, first: int, count: int) -> float:
        start = time.perf_counter()
        for node in range(first, first + count):
            mapper.add_scan(node, *frames[node % len(frames)])
        return (time.perf_counter() - start) / count

    def after(sightings: int) -> float:
        mapper = Mapper(config)
        see(mapper, 0, sightings)
        return see(mapper, sightings, 10)

    old, young = least(lambda: after(10_000), lambda: after(10))
    return compared(f"`{name}`: a wall seen 10,000 times against 10", old, young, "at most 2x")


def run() -> list[Row]:
    frames, rows = load_frames(), []
    for name, config in (("paper", SEATTLE), ("default", Config())):
        rows += frame_rows(frames, name, config) + adjustment_rows(frames, name, config)
        rows.append(old_wall_row(name, config))
    return rows


if __name__ == "__main__":
    print(table(run()))
