"""Draws maps to scale, on any matplotlib axes."""

import math
from typing import Any

import numpy as np

from caerlsm_ros.core.geometry import Floats
from caerlsm_ros.core.walls import Walls
from caerlsm_ros.maps.room_picture import draw_rooms
from caerlsm_ros.plan.parts import FloorPlan

WALL_COLOR = "#14213d"
POINT_COLOR = "#8fb8de"
PATH_COLOR = "#e07a2f"
LABEL_COLOR = "#555b66"
GRID_COLOR = "#e9ebef"
MAX_POINTS = 1_000_000


def draw_map(
    axes: Any,
    walls: Walls | Floats,
    points: Floats | None = None,
    path: Floats | None = None,
    plan: FloorPlan | None = None,
) -> None:
    """Draw walls, or rows x1, y1, x2, y2, over scan points and a path; both start with x, y."""
    from matplotlib.collections import LineCollection

    lines = walls.polylines() if isinstance(walls, Walls) else list(walls.reshape(-1, 2, 2))
    low, high = extent(walls, points, path, plan)
    inches_per_metre = min(axes.bbox.size / axes.figure.dpi / (high - low))
    # A wall is drawn 6 cm wide, as far as that stays visible and elegant.
    width = float(np.clip(0.06 * 72 * inches_per_metre, 0.55, 1.8))
    if plan is not None:
        draw_rooms(axes, plan, width, 72 * inches_per_metre)
    if points is not None and len(points):
        thinned = points[:: math.ceil(len(points) / MAX_POINTS)]
        size = width * (1.0 if len(points) > 20_000 else 1.4)
        dots = {"marker": "o", "markersize": size, "markeredgewidth": 0, "linestyle": "none"}
        axes.plot(*thinned.T[:2], **dots, color=POINT_COLOR, rasterized=True, label="scan points")
    if path is not None and len(path):
        axes.plot(*path.T[:2], color=PATH_COLOR, linewidth=max(0.5, 0.6 * width), label="path")
        axes.plot(*path[0, :2], marker="o", markersize=3.5, color=PATH_COLOR)
    rounded = {"capstyle": "round", "joinstyle": "round"}
    style: dict[str, Any] = {"colors": WALL_COLOR, "linewidths": width, "zorder": 3, **rounded}
    axes.add_collection(LineCollection(lines, label="walls", gid="walls", **style))
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal", axisbelow=True)
    _draw_frame(axes, float(max(high - low)))


def extent(
    walls: Walls | Floats,
    points: Floats | None = None,
    path: Floats | None = None,
    plan: FloorPlan | None = None,
) -> tuple[Floats, Floats]:
    """Return the lower left and the upper right corner of a map's picture."""
    segments = walls.segments if isinstance(walls, Walls) else walls
    parts = [part[:, :2] for part in (segments.reshape(-1, 2), path) if part is not None]
    parts += [room.rings()[0] for room in plan.rooms] if plan else []
    if points is not None and len(points):
        parts.append(np.percentile(points, (0.2, 99.8), axis=0))  # a few strays do not count
    shown = np.concatenate(parts)
    low, high = (shown.min(axis=0), shown.max(axis=0)) if len(shown) else (np.zeros(2),) * 2
    span = max(float(max(high - low)), 1.0)
    half = np.maximum(high - low, 0.25 * span) / 2 + 0.04 * span
    return (low + high) / 2 - half, (low + high) / 2 + half


def round_length(at_most: float) -> float:
    """Return the longest of 1, 2, 5, 10, 20 and so on that fits."""
    power = 10.0 ** math.floor(math.log10(at_most))
    return max(step * power for step in (1, 2, 5) if step == 1 or step * power <= at_most)


def _draw_frame(axes: Any, span: float) -> None:
    from matplotlib.ticker import MultipleLocator

    for axis, name in ((axes.xaxis, "x"), (axes.yaxis, "y")):
        axis.set_major_locator(MultipleLocator(round_length(span / 5)))
        axis.set_label_text(f"{name} (m)", color=LABEL_COLOR, fontsize=9)
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.tick_params(colors=LABEL_COLOR, labelsize=8, length=2.5, width=0.5)
    axes.grid(color=GRID_COLOR, linewidth=0.6)
    for spine in axes.spines.values():
        spine.set(color="#b9bec7", linewidth=0.6)
