"""The options that several commands share."""

import argparse
import difflib
from pathlib import Path
from typing import Any

from caerlsm_ros.cli.errors import CommandError
from caerlsm_ros.cli.terminal import warn
from caerlsm_ros.core.config import PRESETS, Config
from caerlsm_ros.core.settings import SettingError, check_names, settings_of
from caerlsm_ros.files.errors import FileError
from caerlsm_ros.node_config import NodeConfig

MAPPER_SETTINGS = settings_of(Config)
ALL_SETTINGS = {**MAPPER_SETTINGS, **settings_of(NodeConfig)}
# Every rclpy node has these, so they turn up in `ros2 param dump`.
ROS_PARAMETERS = ("use_sim_time", "start_type_description_service", "qos_overrides")


def add_recording_options(parser: argparse.ArgumentParser, preset: bool = True) -> None:
    """Add --config, --set, --scan-topic and, if wanted, --preset."""
    add = parser.add_argument
    if preset:
        add("--preset", metavar="NAME", help=f"the settings to start from: {' or '.join(PRESETS)}")
    add("--config", metavar="FILE", type=Path, help="YAML settings, such as the node's own file")
    add(
        "--set",
        metavar="NAME=VALUE",
        action="append",
        default=[],
        help="change one setting; may be repeated",
    )
    add(
        "--scan-topic",
        metavar="TOPIC",
        action="append",
        default=[],
        help="the LaserScan topic, if a bag has several; repeat it to map several lidars",
    )


def config_from(
    arguments: argparse.Namespace, fixed_preset: bool = False, **defaults: Any
) -> Config:
    """Return the preset, changed by `defaults`, then by --config and then by --set.

    The node's extra_scan_topics, if they are among the settings, join `arguments.scan_topic`.
    """
    settings = _from_file(arguments.config) if arguments.config else {}
    if arguments.preset:
        check_names([arguments.preset], PRESETS, "preset")
        settings["preset"] = arguments.preset
    settings.update(_checked(dict(map(_assignment, arguments.set))))
    if fixed_preset and settings["preset"] != arguments.preset:
        raise CommandError("this command chooses its own presets; leave out --set preset")
    if extra := settings.get("extra_scan_topics"):
        arguments.scan_topic = [*(arguments.scan_topic or [""]), *extra]
    ours = {name: value for name, value in settings.items() if name in MAPPER_SETTINGS}
    return Config.preset(settings.get("preset", "default"), **{**defaults, **ours})


def _checked(settings: dict[str, Any]) -> dict[str, Any]:
    check_names(settings, ALL_SETTINGS)
    return {name: ALL_SETTINGS[name].checked(value) for name, value in settings.items()}


def _from_file(path: Path) -> dict[str, Any]:
    from caerlsm_ros.files.settings_file import read_settings

    shared, ours = read_settings(path)
    if not (shared or ours):
        warn(f"{path} has no settings in it")
    # Beside a section of our own, `/**` may hold other nodes' names: only a near miss is a typo.
    if ours:
        shared = {
            name: value
            for name, value in shared.items()
            if difflib.get_close_matches(name, ALL_SETTINGS, cutoff=0.85)
        }
    settings = {**shared, **ours}
    try:
        return _checked({k: v for k, v in settings.items() if not k.startswith(ROS_PARAMETERS)})
    except SettingError as error:
        raise FileError(path, str(error)) from None


def _assignment(text: str) -> tuple[str, Any]:
    from caerlsm_ros.files.settings_file import parse_yaml

    name, equals, value = (part.strip() for part in text.replace(":=", "=", 1).partition("="))
    if not equals:
        raise CommandError(f"--set needs NAME=VALUE, not {text!r}")
    check_names([name], ALL_SETTINGS)
    default = ALL_SETTINGS[name].default
    if isinstance(default, str):
        return name, value
    if isinstance(default, tuple) and not value.startswith("["):
        value = f"[{value}]"
    try:
        return name, parse_yaml(value)
    except ValueError:
        return name, value
