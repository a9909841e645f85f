"""Starts the node in a process of its own, and watches its markers and diagnostics."""

import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from caerlsm_ros.core.geometry import Floats
from caerlsm_ros.ros import qos

GLOBAL_TOPICS = ("tf", "tf_static", "diagnostics")


@contextmanager
def running_node(
    namespace: str, parameters: Mapping[str, object], *ros_args: str, **popen: Any
) -> Iterator["subprocess.Popen[Any]"]:
    """Run the node with all its topics in `namespace`, and end it with Ctrl-C."""
    command = [sys.executable, "-m", "caerlsm_ros.ros.main", "--ros-args"]
    for rule in (f"__ns:={namespace}", *(f"/{topic}:={topic}" for topic in GLOBAL_TOPICS)):
        command += ["-r", rule]
    for name, value in parameters.items():
        command += ["-p", f"{name}:={value}"]
    with subprocess.Popen([*command, *ros_args], **popen) as process:
        try:
            yield process
        finally:
            process.send_signal(signal.SIGINT)
            try:
                process.wait(timeout=30.0)
            finally:
                process.kill()


def wall_segments(message: MarkerArray) -> Floats:
    """Return the rows x1, y1, x2, y2 of the `walls` marker."""
    points = [
        (p.x, p.y) for marker in message.markers if marker.ns == "walls" for p in marker.points
    ]
    return np.array(points, dtype=np.float64).reshape(-1, 4)


class Watcher:
    """The latest of what a `running_node` in the same namespace has published."""

    def __init__(self, node: Node, *, markers: bool = True) -> None:
        self.markers: MarkerArray | None = None
        self.status = DiagnosticStatus()
        self.reports = 0
        if markers:
            node.create_subscription(
                MarkerArray, "caerlsm/markers", self._take_markers, qos.LATCHED
            )
        node.create_subscription(DiagnosticArray, "diagnostics", self._take_report, 1)

    def segments(self) -> Floats:
        return wall_segments(self.markers or MarkerArray())

    def figure(self, key: str) -> str:
        return next((str(pair.value) for pair in self.status.values if pair.key == key), "")

    def count(self, key: str) -> int:
        return int(self.figure(key) or 0)

    def _take_markers(self, message: MarkerArray) -> None:
        self.markers = message

    def _take_report(self, message: DiagnosticArray) -> None:
        self.status = message.status[0]
        self.reports += 1
