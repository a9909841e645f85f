"""A robot that drives through a building, and a stand-in for the slam_toolbox that it runs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from caerlsm_ros.core.geometry import Floats, Pose, compose, invert, wrap
from caerlsm_ros.core.scan import Scan
from caerlsm_ros.records.types import (
    LoopClosure,
    MarkerGraph,
    Mount,
    NewNode,
    NodePose,
    PoseGraph,
    Record,
    StampedScan,
)
from caerlsm_ros.sim.buildings import SPEED, Building
from caerlsm_ros.sim.graph import Drift, DriftingGraph
from caerlsm_ros.sim.lidar import LMS1XX, Lidar

LASER_FRAME = "laser"
NODE_SPACING = 0.3
"""Metres of the route from one node to the next."""

_MATCHING_NS = 20_000_000
_ODOMETRY_TURN = math.radians(0.2)
"""The wheels' heading bias per metre."""


@dataclass(frozen=True, eq=False)
class Keyframe:
    """A node as a Mapper takes it."""

    node_id: int
    scan: Scan
    laser_pose: Floats
    corrected: Floats | None
    """If this node closed a loop, the new laser poses of all nodes before it."""


@dataclass(frozen=True, eq=False)
class Simulation:
    """A repeatable run. The map frame starts out as the building's own."""

    building: Building
    seed: int = 0
    laps: float = 1.08
    lidar: Lidar = LMS1XX
    mount: Pose = (0.2, -0.05, 0.1)
    drift: Drift = Drift()  # noqa: RUF009 (it is frozen)
    scans_per_node: int = 3
    tick: float = 5.0
    """Seconds between snapshots of the graph: slam_toolbox's `map_update_interval`."""
    events: bool = True
    """Whether the three event topics exist, which Humble, Jazzy and Kilted lack."""
    rest: float = 0.0
    """Seconds for which the robot stands still and scans at the end."""
    start_ns: int = 1_700_000_000_000_000_000

    def node_times(self) -> Floats:
        period = NODE_SPACING / SPEED
        return period * np.arange(round(self.laps * self.building.lap_time / period) + 1.0)

    def truth(self) -> Floats:
        """Return the true pose (N, 3) of the base at each node."""
        return self.building.poses(self.node_times())

    def keyframes(self) -> Iterator[Keyframe]:
        """Yield the nodes alone, with each closure's result as soon as it is known."""
        graph, truth = self.new_graph(), self.truth()
        for node, time in enumerate(self.node_times()):
            closed = graph.add_node()
            corrected = compose(graph.poses[:-1], self.mount) if closed else None
            scan = self.scan(node * self.scans_per_node, truth[node], time)
            yield Keyframe(node, scan, compose(graph.poses[-1], self.mount), corrected)

    def run(self) -> "Run":
        return Run(self)

    def new_graph(self) -> DriftingGraph:
        return DriftingGraph(self.truth(), self.drift, np.random.default_rng([self.seed, 0]))

    def scan(self, number: int, base: Floats, time: float) -> Scan:
        rng = np.random.default_rng([self.seed, 1, number])
        return self.lidar.scan(self.building.world, compose(base, self.mount), time, rng)


class Run:
    """Iterate, once, for (time in ns, record) in the order in which they would be published.

    The attributes hold the state as of the record last yielded.
    """

    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation
        self.graph = simulation.new_graph()
        self.stamps_ns: list[int] = []
        """The stamp of each node's scan."""
        self.closures: list[int] = []
        """The nodes that closed a loop."""
        self.odometry: Floats = np.zeros(3)
        """TF from odom to the base, at the newest scan."""
        self.map_to_odom: Floats = np.zeros(3)
        self._closure_unpublished = False

    def __iter__(self) -> Iterator[tuple[int, Record]]:
        sim = self._simulation
        period = NODE_SPACING / SPEED / sim.scans_per_node
        last_node = (len(sim.node_times()) - 1) * sim.scans_per_node
        frames = np.arange(last_node + 1 + round(sim.rest / period))
        truth = sim.building.poses(period * np.minimum(frames, last_node))
        odometry = _odometry(truth)
        tick_ns = round(sim.tick * 1e9)
        next_tick = sim.start_ns + tick_ns
        matching_ns = min(_MATCHING_NS, round(period * 1e9 / 2))

        yield sim.start_ns, Mount(LASER_FRAME, sim.mount)
        for frame in range(len(frames)):
            now = sim.start_ns + round(frame * period * 1e9)
            self.odometry = odometry[frame]
            scan = sim.scan(frame, truth[frame], frame * period)
            yield now, StampedScan(now, LASER_FRAME, scan)
            if frame <= last_node and frame % sim.scans_per_node == 0:
                yield from self._node(now, now + matching_ns)
            if now >= next_tick:
                yield from self._snapshot(now + matching_ns)
                next_tick += tick_ns
        yield from self._snapshot(max(next_tick, now + matching_ns))

    def _node(self, stamp_ns: int, now: int) -> Iterator[tuple[int, Record]]:
        events, node = self._simulation.events, len(self.stamps_ns)
        self.stamps_ns.append(stamp_ns)
        if self.graph.add_node():
            self.closures.append(node)
            self._closure_unpublished = True
            if events:
                yield now, LoopClosure(now)
        x, y, yaw = self.graph.poses[node].tolist()
        self.map_to_odom = compose((x, y, yaw), invert(self.odometry))
        yield now, NodePose(stamp_ns, (x, y, yaw))
        if events:
            yield now, NewNode(node, (x, y, yaw))

    def _snapshot(self, now: int) -> Iterator[tuple[int, Record]]:
        poses = self.graph.poses
        ids = np.arange(len(poses), dtype=np.int64)
        yield now, MarkerGraph(now, ids, poses[:, :2].copy())
        if self._closure_unpublished and self._simulation.events:
            yield now, PoseGraph(now, ids, poses.copy())
        self._closure_unpublished = False


def _odometry(truth: Floats) -> Floats:
    """Return what wheels that pull to the left would make of the true poses."""
    steps = np.diff(truth[:, :2] @ (1.0, 1j), prepend=complex(*truth[0, :2]))
    error = _ODOMETRY_TURN * np.cumsum(np.abs(steps))
    places = complex(*truth[0, :2]) + np.cumsum(steps * np.exp(1j * error))
    return np.column_stack((places.real, places.imag, wrap(truth[:, 2] + error)))
