"""The files that `map` and `export` write."""

import argparse
from pathlib import Path

from caerlsm_ros.core.geometry import lengths
from caerlsm_ros.core.walls import Walls
from caerlsm_ros.files.errors import printable
from caerlsm_ros.maps.map_files import SUFFIXES


def add_output_options(parser: argparse.ArgumentParser) -> None:
    """Add -o, --show-path and --show-rooms."""
    parser.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        type=Path,
        action="append",
        default=[],
        help=f"a file to write; may be repeated. Its suffix is the format: {' '.join(SUFFIXES)}",
    )
    parser.add_argument("--show-path", action="store_true", help="draw the laser's path too")
    parser.add_argument(
        "--show-rooms", action="store_true", help="draw the rooms, their areas and the doors too"
    )


def print_summary(walls: Walls, origin: str, outputs: list[Path]) -> None:
    """Print one line: the walls, where they came from and where they went."""
    total = lengths(walls.segments).sum()
    written = ", ".join(map(str, outputs))
    print(printable(f"{len(walls)} walls ({total:.1f} m) from {origin}; wrote {written}"))
