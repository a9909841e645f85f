"""The real node in its own process, and a robot that talks to it over DDS."""

import functools
import signal
import sys
import time

import numpy as np
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from std_srvs.srv import Trigger

from caerlsm_ros.core.config import Config
from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.records.types import MarkerGraph
from caerlsm_ros.ros.demo.simulated import RecordPublisher
from caerlsm_ros.ros.demo.watcher import Watcher, running_node
from caerlsm_ros.ros.node.sources import POSE
from caerlsm_ros.sim.buildings import office
from caerlsm_ros.sim.slam import Simulation

CAERLSM = [sys.executable, "-m", "caerlsm_ros.cli"]
PATIENCE = 90.0
MOUNT = [0.2, -0.05, 0.1]


@functools.cache
def drive(laps=0.15, seed=0):
    """The records of a drive through the office; a loop closes at about one lap."""
    simulation = Simulation(
        office(),
        seed=seed,
        laps=laps,
        events=False,
        scans_per_node=1,
        tick=10.0,
        mount=tuple(MOUNT),
    )
    return tuple(record for _, record in simulation.run())


def offline_segments(records, config=None):
    pipeline = Pipeline(config or Config())
    for record in records:
        pipeline.feed(record)
    return pipeline.mapper.segments()


def share_near(segments, others, reach=0.03):
    """The share of the length of `segments` that lies within `reach` of `others`."""
    if not (len(segments) and len(others)):
        return 0.0
    starts, ends = (segments.reshape(-1, 2, 2) @ (1, 1j)).T
    points = (starts[:, None] + (ends - starts)[:, None] * np.linspace(0, 1, 9))[..., None]
    first, last = (others.reshape(-1, 2, 2) @ (1, 1j)).T
    along = np.clip(((points - first) / (last - first)).real, 0, 1)
    near = np.abs(points - first - along * (last - first)).min(axis=-1) <= reach
    return float(np.average(near.mean(axis=1), weights=np.abs(ends - starts)))


def same_walls(first, second):
    """Topics arrive in any order, so two runs may cut the same walls a little differently."""
    return min(share_near(first, second), share_near(second, first)) > 0.97


class LiveNode:
    def __init__(self, stack, session, log_path, ros_args, parameters):
        self.session, self.node, self._log_path = session, session.node, log_path
        self.namespace = session.node.get_namespace()
        log = stack.enter_context(log_path.open("w"))
        self.process = stack.enter_context(
            running_node(self.namespace, parameters, *ros_args, stdout=log, stderr=log)
        )
        self.seen = Watcher(session.node)

    @functools.cached_property
    def robot(self):
        robot = RecordPublisher(self.node)
        self.until(robot.is_heard)
        self.settle()
        return robot

    @property
    def log(self):
        return self._log_path.read_text()

    def until(self, condition):
        self.session.wait(lambda: condition() or self.process.poll() is not None, PATIENCE)
        figures = {pair.key: pair.value for pair in self.seen.status.values}
        assert condition(), f"status {self.process.poll()}, {figures}\n{self.log}"

    def settle(self):
        """Wait for a report that was made after this call."""
        self.session.wait(lambda: False, 0.05)
        reports = self.seen.reports
        self.until(lambda: self.seen.reports > reports)

    def send(self, records):
        """Publish the records, and wait until the node has taken them."""
        for record in records:
            self.robot.publish(record)
            time.sleep(0.05 if isinstance(record, MarkerGraph) else 0.002)
        # On a busy machine a best-effort scan, or a graph that a newer one replaces, may be lost.
        self.until(lambda: self.seen.count("poses") >= self.robot.sent[POSE])

    def shows(self, segments):
        self.until(lambda: same_walls(self.seen.segments(), segments))

    def call(self, service, kind=Trigger, **fields):
        client = self.node.create_client(kind, f"caerlsm/{service}")
        self.until(client.service_is_ready)
        self.session.wait(lambda: False, 0.2)  # the server finds the client a little later
        answer = client.call_async(kind.Request(**fields))
        self.until(answer.done)
        return answer.result()

    def set(self, name, value):
        change = [Parameter(name, value=value).to_parameter_msg()]
        return self.call("set_parameters", SetParameters, parameters=change).results[0]

    def stop(self, number=signal.SIGINT):
        self.process.send_signal(number)
        return self.process.wait(PATIENCE)
