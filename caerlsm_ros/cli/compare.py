"""`caerlsm compare`: this mapper, the paper's method and its rivals on one recording."""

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
from caerlsm_ros.cli.terminal import progress_bar, warn
from caerlsm_ros.core.config import Config
from caerlsm_ros.evaluation.comparison import METHODS, Result, run_methods, with_default_preset
from caerlsm_ros.evaluation.judge import Figures, Judge
from caerlsm_ros.evaluation.tables import COMPARISON_COLUMNS, aligned, comparison_cells


def add_parser(subparsers: Any) -> None:
    """Add the command."""
    summary = "map a recording by five methods and score each, as the paper's Table III does"
    details = (
        f"{summary}: {', '.join(METHODS)}. The settings that the paper's preset names apply to "
        "the last four; the first keeps the default preset."
    )
    parser = subparsers.add_parser("compare", help=summary, description=details)
    parser.add_argument("input", metavar="INPUT", type=Path, help="a bag (file or folder) or a log")
    add_judging_options(
        parser,
        "the maps side by side",
        strip="max_separation",
        strip_angle_deg="max_heading_deviation_deg",
    )
    add_recording_options(parser, preset=False)
    parser.set_defaults(run=run, preset="paper")


def run(arguments: argparse.Namespace) -> None:
    """Print a row for each method and write the pictures."""
    paper = config_from(arguments, fixed_preset=True)
    metric = metric_from(
        arguments, strip=paper.max_separation, strip_angle_deg=paper.max_heading_deviation_deg
    )
    outputs = check_pictures(arguments, arguments.input)
    history = read_history(arguments, with_default_preset(paper))
    rows = []
    with outputs.writing(), refusals(), progress_bar("comparing") as progress:
        judge = Judge(history.points(paper.max_range), metric)
        for result in run_methods(history, paper):
            rows.append((result, judge.figures(result.line_map)))
            if progress:
                progress(len(rows), len(METHODS))
        maps = {result.method: result.line_map.segments for result, _ in rows}
        write_pictures(arguments, judge, maps)
    if empty := [result.method for result, figures in rows if not figures.segments]:
        warn(
            f"{', '.join(empty)} found no walls, and so score 0; a short recording needs a lower "
            "min_observations"
        )
    if arguments.json:
        print(json.dumps([_as_object(*row) for row in rows]))
    else:
        _print_table(rows, len(history.scans), paper)


def _as_object(result: Result, figures: Figures) -> dict[str, Any]:
    times = {"frame_time": result.frame_time, "offline_time": result.offline_time}
    return {"method": result.method, **dataclasses.asdict(figures), **times}


def _print_table(rows: list[tuple[Result, Figures]], scans: int, paper: Config) -> None:
    # Two lines of heading keep the table within 100 columns.
    names, _, units = zip(*(column.partition(" ") for column in COMPARISON_COLUMNS), strict=True)
    print(aligned([names, units, *(comparison_cells(*row) for row in rows)]))
    print(
        f"\n{scans} scans. The last four methods use {paper.max_heading_deviation_deg:g} degrees, "
        f"{paper.max_separation:g} m, {paper.min_overlap:g} m and {paper.min_observations} "
        "observations.\nThe first two are compiled and the others are numpy, so their times do "
        "not rank the methods."
    )
