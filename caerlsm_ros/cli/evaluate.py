"""`caerlsm evaluate`: how well a map fits the scans of a recording."""

import argparse
import dataclasses
import json
from pathlib import Path
from typing import Any

from caerlsm_ros.cli.judging import (
    add_judging_options,
    check_pictures,
    metric_from,
    read_history,
    refusals,
    write_pictures,
)
from caerlsm_ros.cli.options import add_recording_options, config_from
from caerlsm_ros.cli.terminal import warn
from caerlsm_ros.core.walls import WallMap, Walls
from caerlsm_ros.evaluation.history import History
from caerlsm_ros.evaluation.judge import Judge
from caerlsm_ros.evaluation.line_map import LineMap
from caerlsm_ros.evaluation.tables import FIGURE_COLUMNS, aligned, figure_cells
from caerlsm_ros.maps.map_files import read_map

_STRAY_SCORE = 0.25
"""Walls laid anywhere on a cluttered building score less than this."""
_ALIGN = "add --set align=true"


def add_parser(subparsers: Any) -> None:
    """Add the command."""
    summary = "score a map, from any tool, against the registered scans of a recording"
    parser = subparsers.add_parser("evaluate", help=summary, description=summary)
    parser.add_argument("input", metavar="INPUT", type=Path, help="a bag (file or folder) or a log")
    parser.add_argument("map", metavar="MAP", type=Path, help="a saved map, or a CSV of segments")
    add_judging_options(parser, "where the map is wrong, doubled or missing")
    add_recording_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    """Print the map's figures and write the pictures."""
    config, metric = config_from(arguments, align=False), metric_from(arguments)
    outputs = check_pictures(arguments, arguments.input, arguments.map)
    found = read_map(arguments.map)
    line_map = LineMap(found.segments) if isinstance(found, Walls) else LineMap.of(found.wall_map)
    history = read_history(arguments, config)
    with outputs.writing(), refusals():
        judge = Judge(history.points(config.max_range), metric)
        figures = judge.figures(line_map)
        write_pictures(arguments, judge, {arguments.map.name: line_map.segments})
    if not (isinstance(found, Walls) or config.align) and _is_aligned(found.wall_map, history):
        warn(f"the map's scans were aligned, but these are at their given poses; {_ALIGN}")
    elif figures.segments and max(abs(figures.quality), figures.coverage) < _STRAY_SCORE:
        question = (
            "the map hardly touches the scans; is it in metres, and in the frame of their poses?"
        )
        warn(question if config.align else f"{question} If its scans were aligned, {_ALIGN}")
    if arguments.json:
        counts = {"scans": len(history.scans), "points": len(judge.points)}
        print(json.dumps({**dataclasses.asdict(figures), **counts}))
    else:
        rows = [("scans", str(len(history.scans))), ("points", str(len(judge.points)))]
        print(aligned([*rows, *zip(FIGURE_COLUMNS, figure_cells(figures), strict=True)]))


def _is_aligned(wall_map: WallMap, history: History) -> bool:
    """Whether alignment left hardly any of the map's scans at the given poses."""
    mapped = {(round(x, 3), round(y, 3)) for x, y, _ in wall_map.poses.tolist()}
    given = {(round(float(x), 3), round(float(y), 3)) for x, y, _ in history.final_poses.values()}
    return wall_map.config.align and len(mapped & given) < len(given) / 4
