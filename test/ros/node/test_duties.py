"""No exception in one of the node's duties stops the others."""

import rclpy
from support.live import PATIENCE

from caerlsm_ros.ros.demo.watcher import Watcher
from caerlsm_ros.ros.node.health import Health
from caerlsm_ros.ros.node.lidars import Lidars
from caerlsm_ros.ros.node.wall_mapper import WallMapperNode


def test_diagnostics_go_on_while_other_duties_fail(connect, stack, monkeypatch):
    def fail(_):
        failures.append(1)
        raise RuntimeError("broken")

    session, failures = connect(), []
    namespace = f"__ns:={session.node.get_namespace()}"
    rclpy.init(args=["--ros-args", "-r", namespace, "-r", "/diagnostics:=diagnostics"])
    stack.callback(rclpy.shutdown)
    node, seen = WallMapperNode(), Watcher(session.node)
    stack.callback(node.close)
    monkeypatch.setattr(Lidars, "refresh", fail)
    monkeypatch.setattr(Health, "check", fail)

    def has_reported_twice():
        rclpy.spin_once(node, timeout_sec=0.05)
        return seen.reports >= 2

    assert session.wait(has_reported_twice, PATIENCE)
    assert len(failures) >= 4
