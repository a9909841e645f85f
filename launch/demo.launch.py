"""Map a simulated building in RViz. With slam:=true, slam_toolbox replaces the simulated SLAM."""

import sys

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction, SetEnvironmentVariable
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from caerlsm_ros.ros.client import local_discovery
from caerlsm_ros.ros.launching import common_arguments, flag, mapping


def start(context: LaunchContext) -> list[Action]:
    options = ["--without-slam"] if flag(context, "slam") else []
    robot = Node(
        executable=sys.executable,
        arguments=["-m", "caerlsm_ros.ros.demo.robot", *options],
        exec_name="demo_robot",
        output="screen",
    )
    return [mapping(context, "sync", robot)]


def generate_launch_description() -> LaunchDescription:
    domain = LaunchConfiguration("domain_id")
    return LaunchDescription(
        [
            # The simulated scans and transforms must not reach a real robot, here or elsewhere.
            DeclareLaunchArgument("domain_id", default_value="87", description="The ROS domain."),
            SetEnvironmentVariable("ROS_DOMAIN_ID", domain),
            LogInfo(msg=["To join the demo from another terminal: export ROS_DOMAIN_ID=", domain]),
            *(SetEnvironmentVariable(*pair) for pair in local_discovery().items()),
            *common_arguments(use_sim_time=False, slam=False),
            OpaqueFunction(function=start),
        ]
    )
