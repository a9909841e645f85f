"""A scripted stand-in for slam_toolbox in the simulator's office, with every mode's behaviour."""

import copy
import functools

import numpy as np

from caerlsm_ros.core.geometry import compose, invert, lengths
from caerlsm_ros.records.types import (
    LocatedScan,
    LoopClosure,
    MarkerGraph,
    Mount,
    NewNode,
    NodePose,
    PoseGraph,
    StampedScan,
)
from caerlsm_ros.sim.buildings import SPEED, office
from caerlsm_ros.sim.lidar import Lidar
from support.truth import distances, samples

OFFICE = office()
LIDAR = Lidar(270.0, 271, range_max=20.0, no_return=0.0, noise=0.005)
MOUNT = (0.2, -0.05, 0.1)
SECOND = 1_000_000_000
STOPS = OFFICE.poses(np.arange(0.0, OFFICE.lap_time, 0.3 / SPEED))
"""The true poses of the base, 0.3 m apart."""


@functools.cache
def scan_at(pose, mount=MOUNT):
    return LIDAR.scan(OFFICE.world, compose(pose, mount), 0.0, np.random.default_rng(0))


def stray_length(segments, tolerance=0.04):
    """Return the metres of the map that lie on no true wall."""
    assert len(segments)
    astray = distances(samples(segments, 0.05), OFFICE.world.walls).min(axis=1) > tolerance
    return astray.mean() * lengths(segments).sum()


def located(stops, start_ns=1000 * SECOND):
    """Return the stream of a localiser that knows the truth."""
    timed = [(start_ns, Mount("laser", MOUNT))]
    for number, pose in enumerate(map(tuple, STOPS[stops].tolist())):
        now = start_ns + number * SECOND // 2
        scan = StampedScan(now, "laser", scan_at(pose))
        timed += [(now, scan), (now, LocatedScan(scan, pose))]
    return timed


class Toolbox:
    """Each method appends to `timed` what slam_toolbox would publish."""

    def __init__(self, seed=0, events=False, mount=MOUNT, drift=0.003, start_ns=1000 * SECOND):
        self.events, self.mount, self.drift, self.now = events, mount, drift, start_ns
        self.timed = [(start_ns, Mount("laser", mount))]
        self.poses, self.truth, self.stamps = {}, {}, {}
        self.stop, self.next_id = -1, 0
        self._rng, self._closed = np.random.default_rng(seed), False

    def drive(self, nodes, tick_every=0, close_every=0):
        for number in range(1, nodes + 1):
            self.node(closing=close_every and number % close_every == 0)
            if tick_every and number % tick_every == 0:
                self.tick()
        return self

    def node(self, closing=False, turn=None, matched_to=None):
        """Add a node at the next stop, or after a turn on the spot."""
        last = max(self.poses, default=None) if matched_to is None else matched_to
        self.stop += turn is None
        truth = STOPS[self.stop] if turn is None else self.truth[last] + (0.0, 0.0, turn)
        self.now += SECOND // 2
        self._send(StampedScan(self.now, "laser", scan_at(tuple(truth), self.mount)))
        if closing:
            self.optimise()
            self._closed = True
            self._send_event(LoopClosure(self.now))
        if turn is not None:
            pose = self.poses[last] + (0.0, 0.0, turn)
        elif closing or last is None:
            pose = truth + self._noise()
        else:
            step = compose(invert(self.truth[last]), truth) + self._noise()
            pose = compose(self.poses[last], np.add(step, (0.0, 0.0, self.drift)))
        node_id, self.next_id = self.next_id, self.next_id + 1
        self.poses[node_id], self.truth[node_id], self.stamps[node_id] = pose, truth, self.now
        self._send(NodePose(self.now, tuple(pose.tolist())))
        self._send_event(NewNode(node_id, tuple(pose.tolist())))
        return self

    def optimise(self):
        """Move all nodes but the first close to the truth, as a manual closure does."""
        self.poses = {n: self.truth[n] + self._noise() if n else p for n, p in self.poses.items()}
        return self

    def tick(self):
        self.now += SECOND // 100
        ids, poses = np.array(list(self.poses)), np.array(list(self.poses.values()))
        self._send(MarkerGraph(self.now, ids, poses[:, :2]))
        if self._closed:
            self._send_event(PoseGraph(self.now + 1, ids, poses))
        self._closed = False
        return self

    def stand(self, ticks):
        for _ in range(ticks):
            self.now += SECOND
            self._send(StampedScan(self.now, "laser", scan_at(tuple(STOPS[self.stop]))))
            self.tick()
        return self

    def remove(self, ids):
        self.poses = {n: pose for n, pose in self.poses.items() if n not in ids}
        return self

    def reset(self):
        self.poses, self.truth, self.stamps, self.next_id = {}, {}, {}, 0
        return self

    def serialize(self):
        return copy.deepcopy((self.poses, self.truth, self.stamps, self.next_id, self.stop))

    def deserialize(self, saved):
        self.poses, self.truth, self.stamps, self.next_id, self.stop = copy.deepcopy(saved)
        return self

    def take(self):
        """Return what was published since the last call, with the latched mount."""
        timed, self.timed = self.timed, [(self.now, self.timed[0][1])]
        return timed

    def rows(self):
        """Return the id, stamp, x and y that a trajectory must have."""
        return [(n, self.stamps[n], *pose[:2].tolist()) for n, pose in self.poses.items()]

    def _noise(self):
        return self._rng.normal(0.0, (0.001, 0.001, 0.0002))

    def _send(self, record):
        self.timed.append((self.now, record))

    def _send_event(self, record):
        if self.events:
            self._send(record)


def rows(pipeline):
    return [row[:4] for row in pipeline.trajectory()]
