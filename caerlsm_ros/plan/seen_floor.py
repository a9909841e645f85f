"""The floor that was seen: the triangles between each laser pose and the segments that it saw."""

import numpy as np

from caerlsm_ros.core.geometry import Floats, Ints, lengths
from caerlsm_ros.core.walls import WallMap
from caerlsm_ros.plan.cells import ROW, counted_out, keys_of, starts_of_runs

ALIKE = 0.4
"""Metres. Of the views from one such cell on another, the widest stands for all."""
LONGEST_SIGHT = 400.0
"""Metres: beyond any `max_range`, so only a damaged map has a longer one."""
LONGEST_STEP = 1.5
_RUNS_AT_ONCE = 200_000


def sights(wall_map: WallMap) -> tuple[Floats, Floats, Ints]:
    """Return each observed segment's laser (M, 2), itself (M, 4) in the map, and its node."""
    observations = wall_map.observations
    real = (observations.points > 0) & (np.abs(observations.segments).max(axis=1) < LONGEST_SIGHT)
    nodes = observations.nodes[real]
    return wall_map.poses[nodes, :2], observations.placed(wall_map.poses)[real], nodes


def views(wall_map: WallMap) -> Floats:
    """Return the triangles (V, 3, 2), laser first. Seeing a place again adds none."""
    lasers, segments, _ = sights(wall_map)
    places = keys_of(lasers, ALIKE), keys_of((segments[:, :2] + segments[:, 2:]) / 2, ALIKE)
    order = np.lexsort((-lengths(segments), *places))
    kept = order[starts_of_runs(places[0][order]) | starts_of_runs(places[1][order])]
    return np.hstack((lasers[kept], segments[kept])).reshape(-1, 3, 2)


def steps(wall_map: WallMap) -> Floats:
    """Return the robot's track (S, 4), where its nodes are close enough to tell."""
    track = np.hstack((wall_map.poses[:-1, :2], wall_map.poses[1:, :2]))
    return track[lengths(track) <= LONGEST_STEP]


def covered_cells(triangles: Floats, size: float) -> Ints:
    """Return the sorted keys of the cells whose centre lies in a triangle."""
    starts, stops = covered_runs(triangles, size)
    runs, offsets = counted_out(stops - starts)
    return np.asarray(starts[runs] + offsets)


def covered_runs(triangles: Floats, size: float) -> Ints:
    """Return the same cells as runs (2, R) along the rows: the first key, and one past the last."""
    # Each triangle's corners from the lowest up, in units that put the centres on whole numbers.
    upwards = np.argsort(triangles[..., 1], axis=1)[..., None]
    corners = np.take_along_axis(triangles, upwards, axis=1) / size - 0.5
    work = np.cumsum(corners[:, 2, 1] - corners[:, 0, 1] + 1) // _RUNS_AT_ONCE
    batches = np.split(corners, np.flatnonzero(np.diff(work)) + 1)
    return _united(*np.hstack([_united(*_runs(batch)) for batch in batches]))


def _runs(corners: Floats) -> tuple[Ints, Ints]:
    """Return the first key, and one past the last, of each row of each triangle."""
    low, middle, high = corners.transpose(1, 0, 2)
    starts, stops = [], []
    for bottom, top in ((low, middle), (middle, high)):
        first = np.ceil(bottom[:, 1]).astype(np.int64)
        owners, offsets = counted_out(np.ceil(top[:, 1]).astype(np.int64) - first)
        sides = []
        for start, end in ((bottom, top), (low, high)):
            slope = (end[:, 0] - start[:, 0]) / np.maximum(end[:, 1] - start[:, 1], 1e-9)
            at_first = start[:, 0] + slope * (first - start[:, 1])
            sides.append(np.ceil(at_first[owners] + slope[owners] * offsets).astype(np.int64))
        rows = (first[owners] + offsets) * ROW
        starts.append(rows + np.minimum(*sides))
        stops.append(rows + np.maximum(*sides))
    return np.concatenate(starts), np.concatenate(stops)


def _united(starts: Ints, stops: Ints) -> Ints:
    """Return the starts and stops (2, R) of the union of runs."""
    filled = starts < stops
    starts, stops = np.sort(starts[filled]), np.sort(stops[filled])
    gaps = np.flatnonzero(starts[1:] > stops[:-1])
    return np.stack((np.append(starts[:1], starts[gaps + 1]), np.append(stops[gaps], stops[-1:])))
