"""Half a minute of a simulated robot at real time, into the node and into the baseline."""

import re
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from caerlsm_ros.core.geometry import Floats
from caerlsm_ros.records.types import NodePose, StampedScan
from caerlsm_ros.ros import qos
from caerlsm_ros.ros.client import Pace, open_session
from caerlsm_ros.ros.demo.simulated import RecordPublisher
from caerlsm_ros.ros.demo.watcher import Watcher, running_node
from caerlsm_ros.ros.node.sources import SCAN
from caerlsm_ros.sim.buildings import office
from caerlsm_ros.sim.slam import Simulation

SECONDS = 30.0
SCANS_PER_NODE = 25
"""A node comes every half second, so this makes 50 Hz."""
PATIENCE = 120.0
BASELINE = """
import rclpy, rclpy.qos, sensor_msgs.msg
rclpy.init()
node = rclpy.create_node("baseline", namespace="/drive")
node.create_subscription(
    sensor_msgs.msg.LaserScan, "scan", lambda scan: None, rclpy.qos.qos_profile_sensor_data
)
rclpy.spin(node)
"""


@dataclass
class Result:
    """Loads are shares of a core, memory is in MB, and times are in seconds unless named."""

    start_up: float
    load: float
    baseline_load: float
    memory: float
    baseline_memory: float
    delays: list[float]
    walls: int
    scans_lost: int
    slowest_message_ms: float
    markers_ms: float


def peak_memory(pid: int) -> float:
    return int(re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) / 1024


def cpu_seconds(pid: int) -> float:
    return time.clock_gettime(~pid << 3 | 2)  # clock_getcpuclockid, which Python lacks


def _odometry_publisher(node: Node) -> Callable[[int, Floats], None]:
    from tf2_msgs.msg import TFMessage

    from caerlsm_ros.ros.demo.robot import transform

    publisher = node.create_publisher(TFMessage, "tf", qos.EVENTS)
    return lambda stamp_ns, pose: publisher.publish(
        TFMessage(transforms=[transform(stamp_ns, "odom", "base_link", pose)])
    )


def drive(parameters: Mapping[str, object], *, odometry: bool = False) -> Result:
    """With `odometry`, TF carries it at 50 Hz too, which needs a full ROS installation."""
    building = office()
    laps = SECONDS / building.lap_time
    simulation = Simulation(
        building, laps=laps, scans_per_node=SCANS_PER_NODE, events=False, tick=2
    )
    run = simulation.run()
    records = [(time_ns, record, np.array(run.odometry)) for time_ns, record in run]
    with ExitStack() as stack:
        session = stack.enter_context(open_session("robot", "/drive"))
        robot, watcher = RecordPublisher(session.node), Watcher(session.node, markers=False)
        publish_odometry = _odometry_publisher(session.node) if odometry else None
        drawn: list[float] = []
        session.node.create_subscription(
            MarkerArray,
            "caerlsm/markers",
            lambda _: drawn.append(time.monotonic()),
            qos.LATCHED,
            raw=True,
        )
        launched = time.monotonic()
        parameters = {"laser_mount": list(simulation.mount), **parameters}
        node = stack.enter_context(running_node("/drive", parameters, stderr=subprocess.DEVNULL))
        if not session.wait(lambda: drawn, PATIENCE):
            raise RuntimeError("the node did not start")
        baseline = stack.enter_context(subprocess.Popen([sys.executable, "-c", BASELINE]))
        stack.callback(baseline.kill)
        session.wait(lambda: session.node.count_subscribers(SCAN) == 2, PATIENCE)
        session.wait(lambda: False, 2.0)

        before, began = (cpu_seconds(node.pid), cpu_seconds(baseline.pid)), time.monotonic()
        pace, posed, slowest = Pace(1.0), [], 0.0
        for time_ns, record, pose in records:
            while (remaining := pace.seconds_until(time_ns)) > 0.0:
                session.executor.spin_once(timeout_sec=remaining)
            if publish_odometry and isinstance(record, StampedScan):
                publish_odometry(record.stamp_ns, pose)
            robot.publish(record)
            if isinstance(record, NodePose):
                posed.append(time.monotonic())
                slowest = max(slowest, float(watcher.figure("slowest_message_ms") or 0))
        span = time.monotonic() - began
        used = cpu_seconds(node.pid) - before[0], cpu_seconds(baseline.pid) - before[1]
        session.wait(lambda: watcher.count("scans") == robot.sent[SCAN], 3.0)
        return Result(
            start_up=drawn[0] - launched,
            load=used[0] / span,
            baseline_load=used[1] / span,
            memory=peak_memory(node.pid),
            baseline_memory=peak_memory(baseline.pid),
            delays=[
                min(at - sent for at in drawn if at > sent) for sent in posed if sent < drawn[-1]
            ],
            walls=watcher.count("walls"),
            scans_lost=robot.sent[SCAN] - watcher.count("scans"),
            slowest_message_ms=slowest,
            markers_ms=float(watcher.figure("markers_ms")),
        )
