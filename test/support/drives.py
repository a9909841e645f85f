"""A robot whose lidar takes time to sweep, and whose odometry drifts."""

import functools
import math
from dataclasses import dataclass, field

import numpy as np

from caerlsm_ros import Config, Scan
from caerlsm_ros.core.geometry import compose, invert, lengths, wrap
from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.records.types import LocatedScan, Mount, StampedScan
from caerlsm_ros.sim.buildings import office
from support.truth import directions, distances, samples

START_NS = 1_000_000_000_000
OFFICE = office()
TIMES = np.arange(-1.0, 400.0, 0.01)


def cast(walls, poses, angles):
    """Return the range of each beam, which starts at its own pose."""
    rays = np.exp(1j * (poses[:, 2] + angles))[:, None]
    starts = walls[:, :2] @ (1, 1j) - (poses[:, :2] @ (1, 1j))[:, None]
    spans = (walls[:, 2:] - walls[:, :2]) @ (1, 1j)
    with np.errstate(divide="ignore", invalid="ignore"):
        slant = (rays.conj() * spans).imag
        ranges, shares = (starts.conj() * spans).imag / slant, (starts.conj() * rays).imag / slant
    return np.where((ranges > 0) & (shares >= 0) & (shares <= 1), ranges, np.inf).min(axis=1)


@functools.cache
def office_path():
    """The base's poses at TIMES: the office's route, with its bends taken smoothly."""
    path = OFFICE.poses(TIMES + 3.0)
    window = np.hanning(81) / np.hanning(81).sum()
    yaws = np.pad(np.unwrap(path[:, 2]), 40, "edge")
    return np.column_stack((path[:, :2], np.convolve(yaws, window, "valid")))


def at(path, times):
    return np.stack([np.interp(times, TIMES, column) for column in path.T], axis=-1)


@dataclass
class Drive:
    seconds: float = 25.0
    rate: float = 8.0
    field_deg: float = 270.0
    beams: int = 240
    sweep: float = 0.0
    """Seconds from the first beam to the last; negative if the last is measured first."""
    late: float = 0.0
    drift: float = 0.03
    mount: tuple = (0.2, -0.05, 0.1)
    frame: str = "laser"
    noise: float = 0.01
    walls: np.ndarray = field(default_factory=lambda: OFFICE.world.walls)
    path: np.ndarray = field(default_factory=office_path)

    @property
    def times(self):
        return np.arange(0.0, self.seconds, 1.0 / self.rate)

    def truth(self, stamps_ns):
        """The base in the middle of each sweep."""
        return at(
            self.path, (np.array(stamps_ns) - START_NS) / 1e9 - self.late + abs(self.sweep) / 2
        )

    def odometry(self):
        """The poses at the stamps. They start true, and drift in distance and in heading."""
        true = at(self.path, self.times + self.late)
        poses = [true[0]]
        for step in compose(invert(true[:-1]), true[1:]):
            poses.append(compose(poses[-1], step * (1 + self.drift) + (0, 0, self.drift * step[0])))
        return np.array(poses)

    def scans(self, mounts=None):
        rng, step = np.random.default_rng(0), math.radians(self.field_deg) / self.beams
        angles = step * (np.arange(self.beams) - self.beams / 2)
        delays = np.linspace(0.0, self.sweep, self.beams) - min(self.sweep, 0.0)
        for index, time in enumerate(self.times):
            lasers = compose(at(self.path, time + delays), mounts[index] if mounts else self.mount)
            ranges = cast(self.walls, lasers, angles) + rng.normal(0.0, self.noise, self.beams)
            stamp_ns = START_NS + round((time + self.late) * 1e9)
            yield StampedScan(stamp_ns, self.frame, Scan(ranges, angles[0], step, 0.05, 20.0))

    def records(self, poses="odometry", drifts=True, scans=None, mount=None):
        if isinstance(poses, str):
            poses = self.odometry()
        rows = [None] * len(self.times) if poses is None else map(tuple, poses.tolist())
        pairs = zip(scans or self.scans(), rows, strict=True)
        located = [LocatedScan(scan, pose, drifts) for scan, pose in pairs]
        return [Mount(self.frame, mount or self.mount), *located]


def mapped(records, resume=None, **settings):
    """Return the finished pipeline, and what it warned of."""
    said = []
    pipeline = Pipeline(
        Config(**{"pose_source": "tf", **settings}), resume=resume, warn=said.append
    )
    for record in records:
        pipeline.feed(record)
    pipeline.finish()
    return pipeline, said


def errors(pipeline, drive, frame=(0.0, 0.0, 0.0)):
    """Return the worst distance and angle of the trajectory from the truth, as seen in `frame`."""
    rows = pipeline.trajectory()
    off = np.array([row[2:] for row in rows]) - compose(frame, drive.truth([r[1] for r in rows]))
    return np.hypot(off[:, 0], off[:, 1]).max(), abs(wrap(off[:, 2])).max()


def share_true(pipeline, drive):
    """Return the share of the walls' length within 5 cm of the truth, once laid on it."""
    state, rows = pipeline.state().wall_map, pipeline.trajectory()
    true = compose(drive.truth([row[1] for row in rows]), drive.mount)[:, :2] @ (1, 1j)
    ours = state.poses[:, :2] @ (1, 1j)
    turn = np.exp(1j * np.angle(((true - true.mean()) * (ours - ours.mean()).conj()).sum()))
    ends = (state.walls.segments.reshape(-1, 2) @ (1, 1j) - ours.mean()) * turn + true.mean()
    walls, good = np.column_stack((ends.real, ends.imag)).reshape(-1, 4), 0.0
    for wall, length in zip(walls[:, None], lengths(walls), strict=True):
        alike = drive.walls[directions(drive.walls) @ directions(wall)[0] > 0.9]
        near = distances(samples(wall, 0.1), alike).min(axis=1, initial=np.inf) < 0.05
        good += length * near.mean()
    return good / lengths(walls).sum()
