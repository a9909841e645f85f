"""What the launch files share: their arguments, and slam_toolbox, the node and RViz."""

from pathlib import Path

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory
from launch.action import Action
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    GroupAction,
    IncludeLaunchDescription,
    Shutdown,
)
from launch.conditions import IfCondition
from launch.launch_context import LaunchContext
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node, PushRosNamespace, SetParametersFromFile, SetRemap
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import ExecutableInPackage

from caerlsm_ros.ros.rviz_config import with_frames_of

PACKAGE = "caerlsm_ros"
LAST_SAVE_SECONDS = "60"
"""Launch would kill the last save of a large map after 10 s."""


def shipped(name: str) -> str:
    """Return the path of a file that is installed with this package."""
    return str(Path(get_package_share_directory(PACKAGE), name))


def common_arguments(*, use_sim_time: bool, slam: bool) -> list[Action]:
    """Declare the arguments of every launch file, with these defaults."""
    arguments = {
        "use_sim_time": (str(use_sim_time).lower(), "Take the time from /clock."),
        "namespace": ("", "The namespace of all nodes and topics, tf and tf_static included."),
        "scan_topic": ("scan", "The LaserScan topic."),
        "params_file": (shipped("config/caerlsm.yaml"), "Parameters of the node and slam_toolbox."),
        "map_file": ("", "The saved wall map (.json), in place of that in params_file."),
        "slam": (str(slam).lower(), "Start slam_toolbox."),
        "rviz": ("true", "Start RViz."),
    }
    return [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in arguments.items()
    ]


def text(context: LaunchContext, name: str) -> str:
    """Return the value of a launch argument."""
    return str(LaunchConfiguration(name).perform(context))


def flag(context: LaunchContext, name: str) -> bool:
    """Return the value of a launch argument that is true or false."""
    return bool(IfCondition(LaunchConfiguration(name)).evaluate(context))


def existing_path(context: LaunchContext, name: str) -> str:
    """Return the absolute path in a launch argument; launch itself skips a missing file."""
    path = Path(text(context, name)).expanduser().absolute()
    if not text(context, name) or not path.exists():
        raise FileNotFoundError(f"{name}:={text(context, name)} does not exist")
    return str(path)


def command(name: str, *arguments: str) -> Action:
    """Run `caerlsm NAME ARGUMENTS`, with no shell, and end the launch if it fails."""
    return ExecuteProcess(
        cmd=[ExecutableInPackage("caerlsm", PACKAGE), name, *arguments],
        name=f"caerlsm_{name}",
        output="screen",
        additional_env={"PYTHONUNBUFFERED": "1"},
        on_exit=lambda event, context: (
            Shutdown(reason=f"caerlsm {name} failed")
            if event.returncode and not context.is_shutdown
            else None
        ),
    )


def mapping(context: LaunchContext, slam_mode: str, *others: Action) -> Action:
    """Start the node, `others` and, if asked, RViz and slam_toolbox (`sync` or `async`)."""
    namespace, scan_topic = text(context, "namespace").strip("/"), text(context, "scan_topic")
    params_file, use_sim_time = existing_path(context, "params_file"), flag(context, "use_sim_time")
    actions: list[Action] = [PushRosNamespace(namespace)] if namespace else []
    # tf2 and slam_toolbox use absolute names, which no namespace reaches.
    for topic in ("tf", "tf_static", "map", "map_metadata"):
        actions.append(SetRemap(f"/{topic}", topic))
    actions += [SetRemap("/scan", scan_topic), SetRemap("scan", scan_topic)]
    if flag(context, "rviz"):
        _require("rviz2", "rviz")
        actions.append(
            Node(
                package="rviz2",
                executable="rviz2",
                arguments=["-d", with_frames_of(params_file, shipped("rviz/caerlsm.rviz"))],
                parameters=[{"use_sim_time": use_sim_time}],
            )
        )
    actions += others
    if flag(context, "slam"):
        # The node reads this file too, and so agrees with slam_toolbox on the frames.
        actions.append(SetParametersFromFile(shipped("config/slam_toolbox.yaml")))
        actions.append(_slam_toolbox(slam_mode, params_file, use_sim_time))
    overrides: dict[str, object] = {"use_sim_time": use_sim_time}
    if map_file := text(context, "map_file"):
        overrides["map_file"] = ParameterValue(map_file, value_type=str)
    node = Node(
        package=PACKAGE,
        executable="caerlsm_node",
        name="caerlsm",
        # Without its full name, launch files the overrides under /**, which params_file outranks.
        namespace=f"/{namespace}",
        output="screen",
        parameters=[Path(params_file), overrides],
        sigterm_timeout=LAST_SAVE_SECONDS,
    )
    return GroupAction([*actions, node])


def _require(package: str, argument: str) -> Path:
    try:
        return Path(get_package_share_directory(package))
    except PackageNotFoundError:
        cure = f"install it, or pass {argument}:=false"
        raise RuntimeError(f"{package} is not installed; {cure}") from None


def _slam_toolbox(mode: str, params_file: str, use_sim_time: bool) -> Action:
    """Use slam_toolbox's own launch file, which knows whether it is a lifecycle node."""
    share = _require("slam_toolbox", "slam")
    return IncludeLaunchDescription(
        PythonLaunchDescriptionSource(str(share / "launch" / f"online_{mode}_launch.py")),
        launch_arguments=[
            ("slam_params_file", params_file),
            ("use_sim_time", str(use_sim_time).lower()),
        ],
    )
