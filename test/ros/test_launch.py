"""The launch files, under the real `ros2 launch`, with a running slam_toolbox."""

import os
import signal
import subprocess
import sys

import pytest
from rcl_interfaces.srv import GetParameters
from support.live import PATIENCE, share_near

from caerlsm_ros.maps.saved_map import load_state
from caerlsm_ros.ros.demo.watcher import Watcher
from caerlsm_ros.sim.buildings import office

REASON = "needs a full ROS installation with slam_toolbox, and this package built by colcon"
pytest.importorskip("ros2launch", reason=REASON)
from ament_index_python.packages import get_packages_with_prefixes  # noqa: E402

if not {"caerlsm_ros", "slam_toolbox"} <= get_packages_with_prefixes().keys():
    pytest.skip(REASON, allow_module_level=True)

AWKWARD = "it's a $(touch touched) `touch touched`; name"
# rclpy comes first, since it refuses a middleware that is not installed.
ROS2_UNDER_ZENOH = (
    sys.executable,
    "-c",
    "import os, sys, rclpy.node, ros2cli.cli;"
    "os.environ['RMW_IMPLEMENTATION'] = 'rmw_zenoh_cpp'; sys.exit(ros2cli.cli.main())",
)


class Launch:
    def __init__(self, stack, session, folder, file, ros2=("ros2",), **arguments):
        self.session, self.seen, self._log = session, Watcher(session.node), folder / "launch.log"
        arguments = {"namespace": session.node.get_namespace(), "rviz": "false", **arguments}
        command = [*ros2, "launch", "caerlsm_ros", file]
        command += [f"{name}:={value}" for name, value in arguments.items()]
        log = stack.enter_context(self._log.open("w"))
        self.process = subprocess.Popen(
            command, cwd=folder, stdout=log, stderr=log, start_new_session=True
        )
        stack.callback(self.press_ctrl_c)

    @property
    def log(self):
        return self._log.read_text()

    def until(self, condition):
        self.session.wait(lambda: condition() or self.process.poll() is not None, 2 * PATIENCE)
        assert condition(), self.log

    def parameter(self, node, name):
        client = self.session.node.create_client(GetParameters, f"{node}/get_parameters")
        self.until(client.service_is_ready)
        answer = client.call_async(GetParameters.Request(names=[name]))
        self.until(answer.done)
        return answer.result().values[0]

    def press_ctrl_c(self):
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGINT)
        return self.process.wait(PATIENCE)


@pytest.fixture
def launch(stack, connect, tmp_path):
    return lambda file, **arguments: Launch(stack, connect(), tmp_path, file, **arguments)


def test_demo_maps_the_office_through_slam_toolbox_and_saves_on_ctrl_c(launch, tmp_path):
    arguments = {"scan_topic": "front", "domain_id": os.environ["ROS_DOMAIN_ID"]}
    run = launch("demo.launch.py", slam="true", map_file=f"{AWKWARD}.json", **arguments)
    run.until(lambda: len(run.seen.segments()) >= 15)
    assert run.press_ctrl_c() == 0
    assert "Traceback" not in run.log
    walls = load_state(tmp_path / f"{AWKWARD}.json").wall_map.walls.segments
    assert share_near(walls, office().world.walls, 0.15) > 0.9


def test_demo_leaves_zenoh_for_a_middleware_that_stays_on_this_computer(launch, tmp_path):
    arguments = {"domain_id": os.environ["ROS_DOMAIN_ID"], "map_file": "walls.json"}
    run = launch("demo.launch.py", ros2=ROS2_UNDER_ZENOH, slam="true", **arguments)
    run.until(lambda: len(run.seen.segments()))
    assert run.press_ctrl_c() == 0
    assert len(load_state(tmp_path / "walls.json").wall_map.walls)


def test_arguments_beat_the_params_file_which_beats_the_shipped_settings(launch, tmp_path):
    (tmp_path / f"{AWKWARD}.yaml").write_text(
        "/**: {ros__parameters: {base_frame: chassis}}\n"
        "/**/caerlsm: {ros__parameters: {map_file: other.json, use_sim_time: true}}\n"
        "/**/slam_toolbox: {ros__parameters: {resolution: 0.1}}\n"
    )
    run = launch("robot.launch.py", params_file=f"{AWKWARD}.yaml", map_file="walls.json")
    run.until(lambda: run.session.node.count_subscribers("scan") == 2)
    assert run.parameter("caerlsm", "map_file").string_value == "walls.json"
    assert run.parameter("slam_toolbox", "resolution").double_value == 0.1
    assert run.parameter("slam_toolbox", "minimum_travel_distance").double_value == 0.2
    for node in ("caerlsm", "slam_toolbox"):
        assert run.parameter(node, "base_frame").string_value == "chassis"
        assert not run.parameter(node, "use_sim_time").bool_value
    assert not (tmp_path / "touched").exists()


def test_replay_takes_a_path_as_it_is(launch, tmp_path, shared):
    (tmp_path / AWKWARD).symlink_to(shared / "data/recordings/async/bag")
    run = launch("replay.launch.py", bag=AWKWARD, rate=10)
    run.until(lambda: "Played" in run.log and len(run.seen.segments()) >= 20)
    assert run.parameter("slam_toolbox", "tf_buffer_duration").double_value > 30.0
    assert not (tmp_path / "touched").exists()


@pytest.mark.parametrize(
    ("file", "argument"), [("replay.launch.py", "bag"), ("robot.launch.py", "params_file")]
)
def test_a_missing_file_is_named(launch, file, argument):
    run = launch(file, **{argument: "absent"})
    assert run.process.wait(PATIENCE) != 0
    assert f"{argument}:=absent does not exist" in run.log
