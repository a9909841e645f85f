"""Draws a floor plan's rooms and doors, on any matplotlib axes."""

from typing import Any

import numpy as np

from caerlsm_ros.plan.parts import FloorPlan

DOOR_COLOR = "#d62839"
TEXT_COLOR = "#2b303a"
TINTS = ("#a8d5f2", "#f9d29d", "#b5e3b0", "#e3c2ee", "#f7ee9e", "#f7bfc0", "#a5e4dc", "#c5c8f5")
_NEIGHBOURING = 0.6


def tints(plan: FloorPlan) -> list[str]:
    """Give each room a colour that follows from its id, unless an older neighbour has it."""
    boxes = np.array([room.polygon.bounds for room in plan.rooms]).reshape(-1, 4)
    chosen: list[str] = []
    for room, box in zip(plan.rooms, boxes, strict=True):
        older = boxes[: len(chosen)]
        gaps = np.maximum(older[:, :2] - box[2:], box[:2] - older[:, 2:]).max(axis=1)
        taken = [chosen[each] for each in np.flatnonzero(gaps < _NEIGHBOURING)]
        first = room.id % len(TINTS)
        chosen.append(min(TINTS[first:] + TINTS[:first], key=taken.count))
    return chosen


def draw_rooms(axes: Any, plan: FloorPlan, line_width: float, points_per_metre: float) -> None:
    """Tint each room, write its area and id in it, and draw the doors."""
    from matplotlib.collections import LineCollection, PatchCollection
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    floors = [
        PathPatch(Path.make_compound_path(*(Path(ring, closed=True) for ring in room.rings())))
        for room in plan.rooms
    ]
    look: dict[str, Any] = {"facecolors": tints(plan), "linewidths": 0, "alpha": 0.8, "zorder": 1}
    axes.add_collection(PatchCollection(floors, gid="rooms", **look))
    doors = [door.segment.reshape(2, 2) for door in plan.doors]
    look = {"colors": DOOR_COLOR, "linewidths": 1.8 * line_width, "zorder": 4}
    axes.add_collection(LineCollection(doors, gid="doors", label="doors", **look))
    for room in plan.rooms:
        size = float(np.clip(0.25 * np.sqrt(room.area) * points_per_metre, 3.0, 8.0))
        look = {"ha": "center", "color": TEXT_COLOR, "zorder": 5, "clip_on": True}
        axes.text(*room.point, f"{room.area:.1f} m²", va="bottom", size=size, **look)
        axes.text(*room.point, f"#{room.id}", va="top", size=0.8 * size, alpha=0.65, **look)
