"""`caerlsm demo`: the real node maps a simulated building, and a picture shows the result."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from caerlsm_ros.cli.errors import CommandError
from caerlsm_ros.cli.guard import Outputs
from caerlsm_ros.core.geometry import Floats
from caerlsm_ros.maps.page import page
from caerlsm_ros.maps.picture import LABEL_COLOR, PATH_COLOR, WALL_COLOR, extent
from caerlsm_ros.maps.room_picture import draw_rooms
from caerlsm_ros.plan.parts import FloorPlan

if TYPE_CHECKING:
    from caerlsm_ros.ros.demo.run import View

PICTURE = Path("out/demo.png")
TRUTH_COLOR = "#c9dcee"
TITLES = (
    "Before the loop closes: SLAM has drifted",
    "After: walls and rooms follow the pose graph",
)


def add_parser(subparsers: Any) -> None:
    """Add the command."""
    summary = f"run the node on a simulated robot, and draw its map to {PICTURE}"
    subparsers.add_parser("demo", help=summary, description=summary).set_defaults(run=run)


def run(_arguments: argparse.Namespace) -> None:
    """Drive one lap of the office."""
    try:
        from caerlsm_ros.ros.demo.run import DemoError, demo_simulation, run_demo
    except ImportError as error:
        raise CommandError(f"{error}; source a ROS 2 installation, or run `make demo`") from None
    try:
        PICTURE.parent.mkdir(exist_ok=True)
    except OSError as error:
        cause = f"cannot make the folder {PICTURE.parent}: {error.strerror}"
        raise CommandError(f"{cause}; run the demo from another folder") from None
    Outputs([], others=[PICTURE])

    simulation = demo_simulation()
    try:
        views = run_demo(simulation, lambda text: print(text, flush=True))
    except DemoError as error:
        raise CommandError(str(error)) from None
    _draw(views, simulation.building.world.walls)
    plan = views[1].plan or FloorPlan()
    found = f"{len(views[1].segments)} walls, {len(plan.rooms)} rooms and {len(plan.doors)} doors"
    print(f"{found}; the map before and after the closure is in {PICTURE}")


def _draw(views: "tuple[View, View]", truth: Floats) -> None:
    low, high = extent(np.vstack([truth, *(view.segments for view in views)]))
    with page(PICTURE, (11.0, 4.9), 130) as figure:
        figure.subplots_adjust(left=0.0, right=1.0, bottom=0.06, top=0.93, wspace=0.0)
        for axes, view, title in zip(figure.subplots(1, 2), views, TITLES, strict=True):
            _draw_view(axes, view, truth)
            if view.plan:
                draw_rooms(axes, view.plan, 1.3, 72 * 5.5 / (high - low)[0])
            axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
            axes.set_title(title, color=WALL_COLOR, fontsize=13, pad=2)
            axes.set_axis_off()
        entries = axes.get_legend_handles_labels()
        figure.legend(*entries, loc="lower center", ncol=4, frameon=False, labelcolor=LABEL_COLOR)


def _draw_view(axes: Any, view: "View", truth: Floats) -> None:
    from matplotlib.collections import LineCollection

    for segments, color, width, label in (
        (truth, TRUTH_COLOR, 4.5, "true walls"),
        (view.segments, WALL_COLOR, 1.3, "walls in the node's markers"),
    ):
        lines = LineCollection(list(segments.reshape(-1, 2, 2)), colors=color, label=label)
        lines.set(linewidth=width, capstyle="round")
        axes.add_collection(lines)
    faint = 0.45 if view.plan else 1.0  # under the rooms' labels
    axes.plot(*view.path.T[:2], color=PATH_COLOR, lw=0.9, alpha=faint, label="the robot's path")
    axes.plot(*view.path[-1, :2], color=PATH_COLOR, marker="o", markersize=6)
