"""`caerlsm map`: the walls in a bag or a log."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from caerlsm_ros.cli.errors import CommandError
from caerlsm_ros.cli.guard import Outputs
from caerlsm_ros.cli.options import add_recording_options, config_from
from caerlsm_ros.cli.outputs import add_output_options, print_summary
from caerlsm_ros.cli.terminal import progress_bar, warn
from caerlsm_ros.core.config import Config
from caerlsm_ros.core.mapper import Mapper
from caerlsm_ros.core.walls import WallMap
from caerlsm_ros.maps.formats.table import write_table
from caerlsm_ros.maps.map_files import write_map
from caerlsm_ros.pipeline.offline import Keyframes, follow
from caerlsm_ros.placing.scans.pacing import Spacing
from caerlsm_ros.placing.trajectory.state import MapState
from caerlsm_ros.recordings.recording import open_recording


def add_parser(subparsers: Any) -> None:
    """Add the command."""
    summary = "map the walls in a ROS 2 bag, a ROS 1 bag or a CARMEN log"
    parser = subparsers.add_parser("map", help=summary, description=summary)
    parser.add_argument("input", metavar="INPUT", type=Path, help="a bag (file or folder) or a log")
    add_output_options(parser)
    parser.add_argument("--show-scans", action="store_true", help="draw the scan points too")
    parser.add_argument(
        "--trajectory", metavar="NODES.csv", type=Path, help="write each node's final pose"
    )
    add_recording_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    """Map the recording and write each output."""
    if not (arguments.output or arguments.trajectory):
        raise CommandError("there is nothing to write; add -o map.png")
    outputs = Outputs([arguments.input, arguments.config], arguments.output, [arguments.trajectory])
    config = config_from(arguments)
    keyframes = Keyframes() if arguments.show_scans else None
    with (
        progress_bar("mapping") as progress,
        open_recording(arguments.input, config, arguments.scan_topic, progress, warn) as recording,
    ):
        pipeline = follow(recording, keyframes, warn)
    state, explained = pipeline.state(), pipeline.fit.explained
    if explained is not None and not len(state.wall_map.walls):  # None: no return, as was said
        state, explained = _with_something_to_show(state), None
    wall_map = state.wall_map
    points = keyframes.points(config.max_range) if keyframes else None
    path = wall_map.poses if arguments.show_path else None
    with outputs.writing():
        for output in arguments.output:
            title, rooms = _title(arguments.input), arguments.show_rooms
            write_map(state, output, title=title, points=points, path=path, show_rooms=rooms)
        if arguments.trajectory:
            header = ("id", "stamp_ns", "x", "y", "yaw")
            write_table(arguments.trajectory, header, pipeline.trajectory())
    source = recording.located_by or f"slam_toolbox ({pipeline.source})"
    origin = f"{len(wall_map.poses)} scans, poses from {source}"
    if explained is not None:
        origin += f", explaining {explained:.0%} of the returns"
    print_summary(wall_map.walls, origin, outputs.files)


def _with_something_to_show(state: MapState) -> MapState:
    """Explain an empty map. A robot that stood still has few keyframes: show what those saw."""
    wall_map, config = state.wall_map, state.wall_map.config
    if len(wall_map.observations) and config.min_observations > 1 and _stood_still(wall_map):
        warn("the robot did not move, so these are the walls of one view")
        mapper = Mapper.from_snapshot(wall_map, replace(config, min_observations=1))
        return replace(state, wall_map=mapper.snapshot())
    cure = "min_observations=1" if len(wall_map.observations) else "line_tolerance=0.06"
    if len(wall_map.observations) and config.min_output_length > Config().min_output_length:
        cure = f"min_output_length={Config().min_output_length:g}"
    warn(f"no walls were found; look at --show-scans, and try --set {cure}")
    return state


def _stood_still(wall_map: WallMap) -> bool:
    spacing = Spacing(wall_map.config)
    return sum(spacing.take((x, y, yaw)) for x, y, yaw in wall_map.poses.tolist()) == 1


def _title(source: Path) -> str:
    source = source.absolute()
    return source.parent.name if source.name in ("bag", "metadata.yaml") else source.name
