"""A page with a map at a round scale, with a title, a legend and a scale bar: PNG, SVG or PDF."""

from collections.abc import Sized
from typing import Any

from caerlsm_ros.core.geometry import Floats, lengths
from caerlsm_ros.core.walls import Walls
from caerlsm_ros.files.errors import AnyPath
from caerlsm_ros.maps.page import literal, page
from caerlsm_ros.maps.picture import LABEL_COLOR, WALL_COLOR, draw_map, extent, round_length
from caerlsm_ros.maps.room_picture import DOOR_COLOR
from caerlsm_ros.plan.parts import FloorPlan

METRES_PER_INCH = 0.0254
LARGEST_SIDE = 9.0
"""Inches, like the margins."""
LEFT, RIGHT, BOTTOM, TOP = 0.95, 0.35, 0.95, 0.8
NARROWEST = 4.6
LONGEST_TEXT = 130
DOTS_PER_INCH = 220


def write_figure(
    walls: Walls,
    file: AnyPath,
    title: str,
    frame: str,
    points: Floats | None,
    path: Floats | None,
    plan: FloorPlan | None,
) -> None:
    """Write the picture."""
    low, high = extent(walls, points, path, plan)
    scale = _round_scale(float(max(high - low)) / (LARGEST_SIDE * METRES_PER_INCH))
    width, height = (high - low) / (scale * METRES_PER_INCH)
    page_width, page_height = LEFT + max(width, NARROWEST) + RIGHT, BOTTOM + height + TOP
    with page(file, (page_width, page_height), DOTS_PER_INCH) as figure:
        left = LEFT + max(NARROWEST - width, 0.0) / 2
        box = left / page_width, BOTTOM / page_height, width / page_width, height / page_height
        axes = figure.add_axes(box)
        draw_map(axes, walls, points, path, plan)
        total = float(lengths(walls.segments).sum())
        facts = f"{_count(walls, 'wall')}, {total:,.1f} m in all"
        if plan:
            facts += f"  ·  {_count(plan.rooms, 'room')}, {_count(plan.doors, 'door')}"
        facts += f"  ·  scale 1:{scale:,.0f}"
        facts += f"  ·  frame {frame}" if frame else ""
        _write(figure, LEFT, page_height - 0.4, title, size=13, weight="bold", color=WALL_COLOR)
        _write(figure, LEFT, page_height - 0.63, facts, size=8.5, color=LABEL_COLOR)
        _draw_scale_bar(figure, scale)
        if points is not None or path is not None or plan is not None:
            _draw_legend(
                figure, axes, (1 - RIGHT / page_width, 0.12 / page_height), plan is not None
            )


def _round_scale(at_least: float) -> float:
    power = 10.0 ** (len(str(int(at_least))) - 1)
    return min(s * power for s in (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10) if s * power >= at_least)


def _count(things: Sized, noun: str) -> str:
    return f"{len(things):,} {noun}{'' if len(things) == 1 else 's'}"


def _write(figure: Any, x: float, y: float, text: str, **style: Any) -> None:
    """Write at inches from the lower left corner, shortened to fit the page."""
    label = figure.text(x, y, "", transform=figure.dpi_scale_trans, **style)
    right = (figure.get_figwidth() - RIGHT) * figure.dpi
    for kept in range(min(len(text), LONGEST_TEXT), 0, -1):
        label.set_text(literal(text if kept == len(text) else f"{text[:kept]}…"))
        if label.get_window_extent(figure.canvas.get_renderer()).x1 <= right:
            break


def _draw_scale_bar(figure: Any, scale: float) -> None:
    from matplotlib.patches import Rectangle

    metres = round_length(1.4 * scale * METRES_PER_INCH)
    half = metres / (scale * METRES_PER_INCH) / 2
    style = {"edgecolor": WALL_COLOR, "linewidth": 0.6, "transform": figure.dpi_scale_trans}
    for start, fill in ((LEFT, WALL_COLOR), (LEFT + half, "white")):
        figure.add_artist(Rectangle((start, 0.24), half, 0.05, facecolor=fill, **style))
    _write(figure, LEFT + 2 * half + 0.08, 0.225, f"{metres:g} m", size=8, color=LABEL_COLOR)


def _draw_legend(figure: Any, axes: Any, corner: tuple[float, float], doors: bool) -> None:
    from matplotlib.lines import Line2D

    keys = [Line2D([], [], color=WALL_COLOR, linewidth=1.5, label="walls")]
    keys += [Line2D([], [], color=DOOR_COLOR, linewidth=2.5, label="doors")] if doors else []
    for line in axes.get_legend_handles_labels()[0]:
        if isinstance(line, Line2D):
            keys.append(Line2D([], []))
            keys[-1].update_from(line)
            keys[-1].set_markersize(3)
    place = {"loc": "lower right", "bbox_to_anchor": corner, "borderaxespad": 0.2, "ncol": 4}
    figure.legend(handles=keys, frameon=False, fontsize=8, labelcolor=LABEL_COLOR, **place)
