"""Map a simulated building in RViz. With slam:=true, slam_toolbox replaces the simulated SLAM."""

import sys

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    LogInfo,
    OpaqueFunction,
    SetEnvironmentVariable,
    UnsetEnvironmentVariable,
)
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node, SetParameter

from caerlsm_ros.ros.isolation import WAYS_OUT, local_discovery, local_middleware
from caerlsm_ros.ros.launching import LAST_SAVE_SECONDS, PACKAGE, common_arguments, flag, mapping


def start(context: LaunchContext) -> list[Action]:
    if middleware := local_middleware():
        return relaunch(context, middleware)
    options = ["--without-slam"] if flag(context, "slam") else []
    robot = Node(
        executable=sys.executable,
        arguments=["-m", "caerlsm_ros.ros.demo.robot", *options],
        exec_name="demo_robot",
        output="screen",
    )
    join = "To join the demo from another terminal: export ROS_DOMAIN_ID="
    hint = LogInfo(msg=[join, LaunchConfiguration("domain_id")])
    return [hint, mapping(context, "sync", robot, SetParameter("show_rooms", True))]


def relaunch(context: LaunchContext, middleware: dict[str, str]) -> list[Action]:
    """Launch activates slam_toolbox through the RMW that it has loaded, so it must start anew."""
    arguments = [f"{key}:={value}" for key, value in context.launch_configurations.items() if value]
    exports = " ".join(f"{name}={value}" for name, value in middleware.items())
    return [
        LogInfo(msg=f"Zenoh may reach other computers, so the demo runs with {exports}"),
        ExecuteProcess(
            cmd=["ros2", "launch", PACKAGE, "demo.launch.py", *arguments],
            additional_env={**middleware, "PYTHONUNBUFFERED": "1"},
            output="screen",
            output_format="{line}",
            sigterm_timeout=LAST_SAVE_SECONDS,
        ),
    ]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            # The simulated scans and transforms must not reach a real robot, here or elsewhere.
            DeclareLaunchArgument("domain_id", default_value="87", description="The ROS domain."),
            SetEnvironmentVariable("ROS_DOMAIN_ID", LaunchConfiguration("domain_id")),
            *(SetEnvironmentVariable(*pair) for pair in local_discovery().items()),
            *(UnsetEnvironmentVariable(name) for name in WAYS_OUT),
            *common_arguments(use_sim_time=False, slam=False),
            OpaqueFunction(function=start),
        ]
    )
