"""`caerlsm export`: a map in other formats."""

import argparse
from pathlib import Path
from typing import Any

from caerlsm_ros.cli.errors import CommandError
from caerlsm_ros.cli.guard import Outputs
from caerlsm_ros.cli.outputs import add_output_options, print_summary
from caerlsm_ros.core.walls import Walls
from caerlsm_ros.maps.map_files import check_output, read_map, write_map


def add_parser(subparsers: Any) -> None:
    """Add the command."""
    summary = "write a saved map or a CSV of walls in other formats"
    parser = subparsers.add_parser("export", help=summary, description=summary)
    parser.add_argument("map", metavar="MAP", type=Path, help="a saved map, or a CSV of walls")
    add_output_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    """Write each output."""
    if not arguments.output:
        raise CommandError("there is nothing to write; add -o map.png")
    outputs = Outputs([arguments.map], arguments.output)
    suffixes = [check_output(output) for output in arguments.output]
    source = read_map(arguments.map)
    if isinstance(source, Walls):
        if arguments.show_path or arguments.show_rooms or ".json" in suffixes:
            raise CommandError(
                f"{arguments.map} has walls only; --show-path, --show-rooms and .json need a "
                "saved map, which `caerlsm map` writes"
            )
        walls, path = source, None
    else:
        walls, path = source.wall_map.walls, source.wall_map.poses if arguments.show_path else None
    with outputs.writing():
        for output in arguments.output:
            title, rooms = arguments.map.name, arguments.show_rooms
            write_map(source, output, title=title, path=path, show_rooms=rooms)
    print_summary(walls, str(arguments.map), outputs.files)
