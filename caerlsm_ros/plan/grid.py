"""The map as an occupancy grid: walls occupied, the floor that was seen free, the rest unknown."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from caerlsm_ros.core.geometry import Floats, Ints, lengths
from caerlsm_ros.core.walls import WallMap, Walls
from caerlsm_ros.plan.cells import Mask, columns_and_rows, counted_out
from caerlsm_ros.plan.seen_floor import covered_runs, steps, views

RESOLUTION = 0.05
MAX_CELLS = 64_000_000
"""400 m by 400 m, which takes about half a gigabyte to make."""
MARGIN = 10
TRACK_WIDTH = 0.3
"""Metres of floor that the robot has shown to be free by driving over it."""
FREE, OCCUPIED, UNKNOWN = 0, 100, -1
_WALL_CELLS_AT_ONCE = 1_000_000


class GridTooLargeError(ValueError):
    """The map spans more than a grid may."""


@dataclass(frozen=True, eq=False)
class Grid:
    cells: NDArray[np.int8]
    """Rows from the lowest y up, as in nav_msgs/OccupancyGrid."""
    origin: tuple[float, float]
    """The outer corner of the first cell."""


def occupancy_grid(source: WallMap | Walls) -> Grid:
    """Make the grid, or raise GridTooLargeError. Walls alone have no free floor."""
    walls = source.segments if isinstance(source, Walls) else source.walls.segments
    seen = np.empty((0, 3, 2)) if isinstance(source, Walls) else views(source)
    track = np.empty((0, 3, 2)) if isinstance(source, Walls) else _swept(steps(source))
    points = np.vstack([each.reshape(-1, 2) for each in (walls, seen, track)]) / RESOLUTION
    points = points if len(points) else np.zeros((1, 2))
    low = np.floor(points.min(axis=0)) - MARGIN
    width, height = np.floor(points.max(axis=0)) + MARGIN + 1 - low
    if not width * height <= MAX_CELLS:
        raise GridTooLargeError(
            f"the map spans {width * RESOLUTION:,.0f} m by {height * RESOLUTION:,.0f} m, and a "
            f"grid covers at most {MAX_CELLS * RESOLUTION**2:,.0f} square metres"
        )
    origin = (low * RESOLUTION).round(2)
    occupied = np.zeros((int(height), int(width)), dtype=bool)
    ends = (walls.reshape(-1, 2, 2) - origin) / RESOLUTION
    work = np.cumsum(np.abs(ends[:, 1] - ends[:, 0]).sum(axis=1)) // _WALL_CELLS_AT_ONCE
    for batch in np.split(ends, np.flatnonzero(np.diff(work)) + 1):
        columns, rows = _touched(batch).T
        occupied[rows, columns] = True
    cells = np.full(occupied.shape, UNKNOWN, dtype=np.int8)
    cells[_free(seen - origin, track - origin, occupied)] = FREE
    cells[occupied] = OCCUPIED
    return Grid(cells, (float(origin[0]), float(origin[1])))


def _touched(ends: Floats) -> Ints:
    """Return each cell that a segment (K, 2, 2) enters: not even a diagonal step slips through."""
    first, last = np.floor(ends).astype(np.int64).transpose(1, 0, 2)
    touched = [first, last]
    for axis in (0, 1):
        owners, offsets = counted_out(np.abs(last - first)[:, axis])
        lines = np.minimum(first, last)[owners, axis] + 1 + offsets
        start, span = ends[owners, 0], (ends[:, 1] - ends[:, 0])[owners]
        crossings = start + span * ((lines - start[:, axis]) / span[:, axis])[:, None]
        # Both sides of each line that it crosses, and all four cells at a grid point.
        for nudge in ((-1, -1), (-1, 1), (1, -1), (1, 1)):
            touched.append(np.floor(crossings + 1e-6 * np.array(nudge)).astype(np.int64))
    return np.concatenate(touched)


def _swept(track: Floats) -> Floats:
    """Return two triangles for each step."""
    starts, ends = track[:, :2], track[:, 2:]
    across = (ends - starts)[:, ::-1] * (-1, 1) / np.maximum(lengths(track), 1e-9)[:, None]
    corners = np.stack((starts, ends, ends, starts), axis=1)
    corners += across[:, None] * np.array([-0.5, -0.5, 0.5, 0.5])[:, None] * TRACK_WIDTH
    return corners[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3, 2)


def _free(seen: Floats, track: Floats, occupied: Mask) -> Mask:
    from scipy import ndimage

    changes = np.zeros(occupied.shape, dtype=np.int8)
    for keys, change in zip(
        covered_runs(np.vstack((seen, track)), RESOLUTION), (1, -1), strict=True
    ):
        columns, rows = columns_and_rows(keys).T
        changes[rows, columns] = change
    covered = changes.cumsum(axis=1, dtype=np.int8) > 0
    # Closing fills the slits between views.
    covered = ndimage.minimum_filter(ndimage.maximum_filter(covered, 3), 3)
    # Noise puts some views a little behind a wall, where they are cut off from their laser.
    patches, count = ndimage.label(covered & ~occupied)
    near_lasers = (np.array([0.8, 0.1, 0.1]) @ seen / RESOLUTION).astype(np.int64)
    reached = np.zeros(count + 1, dtype=bool)
    reached[patches[near_lasers[:, 1], near_lasers[:, 0]]] = True
    reached[0] = False
    return np.asarray(reached[patches])
