"""Map a recording: play a bag into slam_toolbox, the wall mapper and RViz."""

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import SetParameter

from caerlsm_ros.ros.launching import command, common_arguments, existing_path, flag, mapping, text

BACKLOG = 600.0
"""Seconds of the bag. slam_toolbox drops a queued scan whose odometry it has forgotten."""


def start(context: LaunchContext) -> list[Action]:
    options = [f"--{name}={text(context, name)}" for name in ("rate", "namespace")]
    # Recorded velocity commands would drive any robot that listens.
    options += ["--exclude=*cmd_vel*", "--wait-for=caerlsm"]
    if flag(context, "slam"):
        options += ["--without-slam", "--wait-for=slam_toolbox"]
    player = command("play", existing_path(context, "bag"), *options)
    return [mapping(context, "sync", SetParameter("tf_buffer_duration", BACKLOG)), player]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument("bag", description="A ROS 1 or ROS 2 bag."),
            DeclareLaunchArgument("rate", default_value="1.0", description="Times real time."),
            *common_arguments(use_sim_time=True, slam=True),
            OpaqueFunction(function=start),
        ]
    )
