"""A robot that scans all the time beside a slam_toolbox that makes a node only now and then."""

import math

import numpy as np

from caerlsm_ros import Scan
from caerlsm_ros.core.geometry import compose, invert
from caerlsm_ros.records.types import LocatedScan, MarkerGraph, Mount, NodePose, StampedScan
from support.toolbox import LIDAR, MOUNT, OFFICE, SECOND
from support.truth import directions, distances, samples

PERIOD = 0.1
ODOMETRY_FRAME = (3.0, -2.0, 0.7)


def route(seconds, start=0.0):
    return OFFICE.poses(np.arange(start, start + seconds, PERIOD))


def turn(pose, angle, seconds):
    return pose + np.outer(np.linspace(0.0, angle, round(seconds / PERIOD)), (0, 0, 1))


def found_length(segments):
    """Return the metres of true wall that have a segment of their own direction on them."""
    total = 0
    for wall in OFFICE.world.walls[:, None]:
        alike = segments[directions(segments) @ directions(wall)[0] > 0.98]
        total += (distances(samples(wall, 0.05), alike) < 0.04).any(axis=1).sum()
    return 0.05 * total


class Stock:
    """`located` says what each scan comes with: the "odometry", the "map" pose, or None."""

    def __init__(self, spacing=0.8, drift=0.0, located="odometry", lidars=None, sweep=0.0):
        self.lidars = lidars or {"laser": (LIDAR, MOUNT)}
        self.now, self.truth, self.poses, self.stamps = 1000 * SECOND, [], [], []
        self.timed = [(self.now, Mount(name, mount)) for name, (_, mount) in self.lidars.items()]
        self._spacing, self._drift, self._located, self._sweep = spacing, drift, located, sweep
        self._rng = np.random.default_rng(0)

    def drive(self, path, tick_every=20):
        velocities = np.gradient(np.unwrap(path, axis=0), axis=0)
        for number, (pose, velocity) in enumerate(zip(path, velocities, strict=True), 1):
            self.now += round(PERIOD * SECOND)
            is_node = not self.truth or math.dist(pose[:2], self.truth[-1][:2]) >= self._spacing
            if is_node:
                self._add_node(pose)
            for index, name in enumerate(self.lidars):
                scan = StampedScan(self.now, name, self._scan(name, pose, velocity))
                self.timed += [(self.now, scan)] * (index == 0)
                self.timed.append((self.now, self._locate(scan, pose)))
            if is_node:
                self.timed.append((self.now, NodePose(self.now, tuple(self.poses[-1].tolist()))))
            if tick_every and number % tick_every == 0:
                self.tick()
        return self

    def tick(self):
        ids, places = np.arange(len(self.poses)), np.array(self.poses)[:, :2]
        self.timed.append((self.now, MarkerGraph(self.now + 1, ids, places)))
        return self

    def optimise(self):
        self.poses = [truth + 1e-4 * (n > 0) for n, truth in enumerate(self.truth)]
        self._drift = 0.0
        return self

    def take(self):
        timed, self.timed = self.timed, self.timed[: len(self.lidars)]
        return timed

    def rows(self):
        places = (pose[:2].tolist() for pose in self.poses)
        return [(n, self.stamps[n], *place) for n, place in enumerate(places)]

    def _believed(self, pose):
        return compose(self.poses[-1], compose(invert(self.truth[-1]), pose))

    def _add_node(self, pose):
        believed = self._believed(pose) + (0, 0, self._drift) if self.truth else pose  # noqa: RUF005
        self.truth.append(pose)
        self.poses.append(believed)
        self.stamps.append(self.now)

    def _scan(self, name, pose, velocity):
        lidar, mount = self.lidars[name]
        moments = np.linspace(-0.5, 0.5, 30) * self._sweep if self._sweep else [0.0]
        lasers = [compose(pose + moment * velocity, mount) for moment in moments]
        scans = [lidar.scan(OFFICE.world, laser, 0.0, self._rng) for laser in lasers]
        parts = np.array_split(np.arange(lidar.beams), len(scans))
        ranges = np.concatenate(
            [scan.ranges[part] for scan, part in zip(scans, parts, strict=True)]
        )
        return Scan(**{**vars(scans[0]), "ranges": ranges})

    def _locate(self, scan, pose):
        odometry = tuple(compose(ODOMETRY_FRAME, pose * (1.03, 1.03, 1.0)).tolist())
        if self._located == "map":
            return LocatedScan(scan, tuple(self._believed(pose).tolist()), False, odometry)
        return LocatedScan(scan, odometry if self._located else None, True)
