"""What `evaluate` and `compare` share: the metric's options, the scans and the pictures."""

import argparse
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from caerlsm_ros.cli.errors import CommandError
from caerlsm_ros.cli.guard import Outputs
from caerlsm_ros.cli.terminal import progress_bar, warn
from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import Floats
from caerlsm_ros.core.settings import SettingError, settings_of
from caerlsm_ros.evaluation.correlation import Metric
from caerlsm_ros.evaluation.errors import EvaluationError
from caerlsm_ros.evaluation.history import History
from caerlsm_ros.evaluation.judge import Judge
from caerlsm_ros.evaluation.pictures import draw_faults, plot_cell_sizes
from caerlsm_ros.files.errors import FileError
from caerlsm_ros.maps.map_files import PICTURES
from caerlsm_ros.pipeline.offline import map_recording

FLAGS = {
    "cell_size": "--cell-size",
    "sigma": "--sigma",
    "strip": "--strip",
    "strip_angle_deg": "--strip-angle",
    "penalty": "--lambda",
}


def add_judging_options(parser: argparse.ArgumentParser, picture: str, **defaults: str) -> None:
    """Add --json, the pictures and the metric's settings; `defaults` reword a default's help."""
    add, kinds = parser.add_argument, " ".join(PICTURES)
    add("--json", action="store_true", help="print JSON, in metres, seconds and fractions")
    add("-o", "--output", metavar="PICTURE", type=Path, help=f"draw {picture}: {kinds}")
    add("--cell-size-plot", metavar="PICTURE", type=Path, help="plot quality against cell size")
    group = parser.add_argument_group("the correlation metric")
    for name, setting in settings_of(Metric).items():
        default = defaults.get(name, f"{setting.default:g}")
        text = f"{setting.help[0].lower()}{setting.help[1:-1]} (default: {default})"
        unit = setting.unit.upper() or "WEIGHT"
        group.add_argument(FLAGS[name], dest=name, metavar=unit, type=float, help=text)


def metric_from(arguments: argparse.Namespace, **defaults: float) -> Metric:
    """Return the metric that the options give, over `defaults`, over the paper's."""
    given = {}
    for name, setting in settings_of(Metric).items():
        if (value := getattr(arguments, name)) is not None:
            try:
                given[name] = setting.checked(value)
            except SettingError as error:
                raise CommandError(str(error).replace(name, FLAGS[name], 1)) from None
    return Metric(**{**defaults, **given})


def check_pictures(arguments: argparse.Namespace, *inputs: Path) -> Outputs:
    """Refuse a picture that could not be written, before any work is spent on it."""
    files = [file for file in (arguments.output, arguments.cell_size_plot) if file]
    for file in files:
        if not file.name.lower().endswith(PICTURES):
            raise FileError(file, "its suffix names no picture", f"use {', '.join(PICTURES)}")
    return Outputs([*inputs, arguments.config], files)


def read_history(arguments: argparse.Namespace, config: Config) -> History:
    """Follow the input as `caerlsm map` does, and keep its scans and poses."""
    history = History()
    with progress_bar("reading") as progress:
        map_recording(
            arguments.input,
            config,
            scan_topic=arguments.scan_topic,
            observer=history,
            progress=progress,
            warn=warn,
        )
    return history


def write_pictures(arguments: argparse.Namespace, judge: Judge, maps: Mapping[str, Floats]) -> None:
    if arguments.output:
        draw_faults(judge, maps, arguments.output)
    if arguments.cell_size_plot:
        plot_cell_sizes(judge, maps, arguments.cell_size_plot)


@contextmanager
def refusals() -> Iterator[None]:
    """Turn the evaluation's errors into the command's."""
    try:
        yield
    except EvaluationError as error:
        raise CommandError(str(error)) from None
