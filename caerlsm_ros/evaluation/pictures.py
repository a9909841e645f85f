"""Where a map is at fault, several maps side by side, and quality against cell size."""

import itertools
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from caerlsm_ros.core.geometry import Floats
from caerlsm_ros.evaluation.judge import CELL_SIZES, COVERAGE_RADIUS, Judge
from caerlsm_ros.maps.page import literal, page
from caerlsm_ros.maps.picture import GRID_COLOR, MAX_POINTS, WALL_COLOR, draw_map, extent

MISSING_COLOR = "#f0b429"
WRONG_COLOR = "#e8112d"
DOUBLED_COLOR = "#00a8e8"

_DOTS_PER_INCH = 160
_LONGEST_NAME = 60
_PAGE_SIDE = 12.0
"""Inches that one map takes along its longer side; several take half as much again."""


def draw_faults(judge: Judge, maps: Mapping[str, Floats], file: Path) -> None:
    """Draw each named map (K, 4) to the same scale, with what is wrong, doubled and missing."""
    from matplotlib.lines import Line2D

    low, high = extent(np.vstack(list(maps.values())), judge.points)
    width, height = high - low
    # The layout that comes out largest on a screen of 3 by 2.
    columns = min(
        range(1, len(maps) + 1),
        key=lambda n: max(2 * n * width, 3 * math.ceil(len(maps) / n) * height),
    )
    rows = math.ceil(len(maps) / columns)
    inches = _PAGE_SIDE * (1.5 if len(maps) > 1 else 1.0) / max(columns * width, rows * height)
    size = max(columns * (inches * width + 0.7), 7.0), rows * (inches * height + 0.95) + 0.7
    with page(file, size, _DOTS_PER_INCH) as figure:
        for place, (name, segments) in enumerate(maps.items(), start=1):
            axes = figure.add_subplot(rows, columns, place)
            _draw_one(axes, judge, name, segments, inches)
            axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        meanings = {
            WALL_COLOR: "wall",
            WRONG_COLOR: f"wrong: no scan point within {200 * judge.metric.sigma:g} cm",
            DOUBLED_COLOR: "doubled: both walls of a redundant pair",
            MISSING_COLOR: f"missing: scan points over {100 * COVERAGE_RADIUS:g} cm from a wall",
        }
        keys = [Line2D([], [], color=color, linewidth=3) for color in meanings]
        figure.legend(keys, meanings.values(), loc="lower center", ncol=2, frameon=False)
        figure.tight_layout(rect=(0.0, 0.55 / size[1], 1.0, 1.0))


def plot_cell_sizes(judge: Judge, maps: Mapping[str, Floats], file: Path) -> None:
    """Plot the quality of each named map (K, 4) at each of CELL_SIZES."""
    qualities = judge.quality_by_cell_size(list(maps.values()))
    with page(file, (7.0, 4.5), _DOTS_PER_INCH) as figure:
        axes = figure.add_subplot()
        # Hollow markers of falling size, because two methods can make the very same map.
        looks = itertools.cycle(zip("osD^v", (9, 9, 7, 5, 5), strict=True))
        lines = [
            axes.plot(CELL_SIZES, 100 * row, marker=marker, markersize=size, fillstyle="none")[0]
            for row, (marker, size) in zip(qualities, looks, strict=False)
        ]
        axes.set(xlabel="cell size (m)", ylabel="quality (%)", xticks=CELL_SIZES)
        axes.set_title(f"Quality against cell size, at sigma {judge.metric.sigma:g} m", loc="left")
        axes.grid(color=GRID_COLOR)
        # The space keeps older matplotlib from dropping a name that starts with an underscore.
        axes.legend(lines, [f" {literal(name[:_LONGEST_NAME])}" for name in maps], frameon=False)
        figure.tight_layout()


def _draw_one(axes: Any, judge: Judge, name: str, segments: Floats, inches: float) -> None:
    from matplotlib.collections import LineCollection

    correlation, covered = judge.correlation(segments), judge.covered(segments)
    draw_map(axes, segments)
    # A fault is drawn wider than a wall, so that a small one shows in a large building.
    width = float(np.clip(0.06 * 72 * inches, 0.55, 1.8))
    axes.collections[-1].set_linewidth(width)
    dots = {"marker": "o", "markeredgewidth": 0, "linestyle": "none", "rasterized": True}
    missing = judge.points[~covered]
    missing = missing[:: 1 + len(missing) // MAX_POINTS]
    axes.plot(*missing.T, color=MISSING_COLOR, markersize=width, zorder=2, **dots)
    doubled = list(segments[correlation.redundant_pairs.ravel()].reshape(-1, 2, 2))
    axes.add_collection(
        LineCollection(doubled, colors=DOUBLED_COLOR, linewidths=3.5 * width, zorder=2.5)
    )
    wrong = correlation.pixels[correlation.scores == 0.0]
    wrong = wrong[:: 1 + len(wrong) // MAX_POINTS]
    axes.plot(*wrong.T, color=WRONG_COLOR, markersize=2.2 * width, zorder=4, **dots)
    axes.set_title(
        f"{literal(name[:_LONGEST_NAME])}: {len(segments)} segments\n"
        f"quality {100 * correlation.quality:.1f}%, coverage {100 * covered.mean():.1f}%",
        loc="left",
        fontsize=11,
    )
