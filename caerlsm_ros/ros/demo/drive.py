"""Feeds a simulated robot to the real node over DDS, and keeps the map from before and after."""

import os
import subprocess
from collections.abc import Callable
from typing import Any

from std_msgs.msg import String

from caerlsm_ros.core.geometry import Floats
from caerlsm_ros.maps.formats.geojson import plan_in
from caerlsm_ros.plan.parts import FloorPlan
from caerlsm_ros.records.types import NodePose
from caerlsm_ros.ros import qos
from caerlsm_ros.ros.client import Pace, Session, open_session
from caerlsm_ros.ros.demo.run import DemoError, View
from caerlsm_ros.ros.demo.simulated import RecordPublisher
from caerlsm_ros.ros.demo.watcher import Watcher, running_node
from caerlsm_ros.ros.node.sources import POSE
from caerlsm_ros.sim.slam import Simulation

RATE = 25.0
PATIENCE = 30.0


def drive(simulation: Simulation, tell: Callable[[str], None]) -> tuple[View, View]:
    """Return the map just before the first loop closure, and at the end."""
    namespace = f"/demo_{os.getpid()}"
    with (
        running_node(namespace, {"laser_mount": list(simulation.mount)}) as process,
        open_session("robot", namespace) as session,
    ):
        return _Drive(session, process).views(simulation, tell)


class _Drive:
    def __init__(self, session: Session, process: "subprocess.Popen[Any]") -> None:
        self._session, self._process = session, process
        self._robot, self._watcher = RecordPublisher(session.node), Watcher(session.node)

    def views(self, simulation: Simulation, tell: Callable[[str], None]) -> tuple[View, View]:
        self._wait(lambda: self._robot.is_heard() and self._watcher.reports > 1)
        tell(f"Driving round the building at {RATE:g} times real time")
        run, pace, before = simulation.run(), Pace(RATE), None
        path = simulation.truth()[:1]
        for time_ns, record in run:
            if run.closures and before is None:
                before = View(self._settled_segments(), path)
                tell(f"Closing the loop, with {len(before.segments)} walls mapped")
            if isinstance(record, NodePose):
                path = run.graph.poses.copy()
            pace.wait_for(time_ns)
            self._robot.publish(record)
        after = View(self._settled_segments(), path, self._plan())
        return before or after, after

    def _settled_segments(self) -> Floats:
        watcher, sent = self._watcher, self._robot.sent
        self._wait(lambda: watcher.count("poses") == sent[POSE])
        reports = watcher.reports
        self._wait(lambda: watcher.reports > reports)
        self._wait(lambda: watcher.count("walls") == len(watcher.segments()))
        return watcher.segments()

    def _plan(self) -> FloorPlan:
        texts: list[String] = []
        self._session.node.create_subscription(String, "caerlsm/plan", texts.append, qos.LATCHED)
        self._wait(lambda: texts)
        return plan_in(texts[-1].data)

    def _wait(self, condition: Callable[[], object]) -> None:
        self._session.wait(lambda: condition() or self._process.poll() is not None, PATIENCE)
        if self._process.poll() is not None:
            raise DemoError(f"the node ended with status {self._process.returncode}; see above")
        if not condition():
            raise DemoError("the node does not answer; check that no firewall blocks localhost")
