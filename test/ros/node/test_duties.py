"""No exception in one of the node's duties stops the others, and each has its thread."""

import threading

import pytest
import rclpy
from support.live import MOUNT, PATIENCE, drive

from caerlsm_ros.maps.saved_map import load_state
from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.ros.demo.simulated import RecordPublisher
from caerlsm_ros.ros.demo.watcher import Watcher
from caerlsm_ros.ros.node.health import Health
from caerlsm_ros.ros.node.plan_topics import PlanTopics
from caerlsm_ros.ros.node.scan_intake import ScanIntake
from caerlsm_ros.ros.node.wall_mapper import WallMapperNode


class NodeHere:
    """The node in this process, so that its parts can be made to fail."""

    def __init__(self, stack, session, *parameters):
        arguments = ["--ros-args", "-r", f"__ns:={session.node.get_namespace()}"]
        arguments += ["-r", "/diagnostics:=diagnostics", "-p", f"laser_mount:={MOUNT}"]
        rclpy.init(args=arguments + [word for each in parameters for word in ("-p", each)])
        stack.callback(rclpy.shutdown)
        self.node, self.seen, self._session = WallMapperNode(), Watcher(session.node), session
        stack.callback(self.close)

    def until(self, condition):
        assert self._session.wait(
            lambda: rclpy.spin_once(self.node, timeout_sec=0.05) or condition(), PATIENCE
        )

    def map_some_walls(self):
        robot = RecordPublisher(self._session.node)
        self.until(lambda: robot.is_heard() and self.seen.reports)
        for record in drive(laps=0.03):
            robot.publish(record)
        self.until(lambda: len(self.seen.segments()))

    def close(self):
        node, self.node = self.node, None
        if node:
            node.close()


@pytest.fixture
def failures():
    return []


@pytest.fixture
def fail(failures):
    def fail(_):
        failures.append(threading.current_thread())
        raise MemoryError

    return fail


def test_diagnostics_go_on_while_other_duties_fail(connect, stack, monkeypatch, fail, failures):
    here = NodeHere(stack, connect())
    monkeypatch.setattr(ScanIntake, "refresh", fail)
    monkeypatch.setattr(Health, "check", fail)
    here.until(lambda: here.seen.reports >= 2)
    assert len(failures) >= 4


def test_publishers_change_only_on_the_thread_that_spins(
    connect, stack, monkeypatch, fail, failures
):
    monkeypatch.setattr(PlanTopics, "poll", fail)
    NodeHere(stack, connect()).map_some_walls()
    assert set(failures) == {threading.current_thread()}


def test_the_last_save_outlasts_failures(connect, stack, monkeypatch, tmp_path, fail, failures):
    path = tmp_path / "walls.json"
    here = NodeHere(stack, connect(), f"map_file:={path}", "autosave_period:=0.1")
    monkeypatch.setattr(Pipeline, "finish", fail)
    with monkeypatch.context() as autosaves:
        autosaves.setattr(Pipeline, "state", fail)
        here.map_some_walls()
        reports = here.seen.reports
        here.until(lambda: failures and here.seen.reports > reports + 1)
    here.close()
    assert len(load_state(path).wall_map.walls)
