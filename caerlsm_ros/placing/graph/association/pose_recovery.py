"""Stands in for slam_toolbox's `pose` where that is missing, from its markers and its TF.

TF says where the base was at each scan, so a node was made at the scan nearest to it. A closure
moves the nodes and not that record, but the distance from each node to the next remains.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from caerlsm_ros.core.geometry import Floats, Pose
from caerlsm_ros.placing.graph.node_scans.buffer import SCANS
from caerlsm_ros.records.types import MarkerGraph, NewNode, NodePose

_MAX_ERROR = 0.25
"""Metres. TF lags a node by that node's own correction."""
_UNMOVED = 0.05
_DIRECTION_WEIGHT = 0.3


class PoseRecovery:
    """It waits until the graph has grown with no `pose`, since one may merely be late."""

    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._first: MarkerGraph | None = None
        self._track: deque[tuple[int, Pose]] = deque(maxlen=SCANS)
        self._top = -1

    def add_pose(self, stamp_ns: int, pose: Pose) -> None:
        if not self._track or self._track[-1][1] != pose:
            self._track.append((stamp_ns, pose))

    def add_snapshot(self, graph: MarkerGraph) -> list[tuple[NodePose, NewNode]]:
        """Return what slam_toolbox sent of each node that has not been returned yet."""
        self._first = self._first or graph
        return (
            self._recover(graph) if self._top >= 0 or graph.ids[-1] != self._first.ids[-1] else []
        )

    def finish(self) -> list[tuple[NodePose, NewNode]]:
        """Take a graph that never grew as it is, if the robot drove along it."""
        return self._recover(self._first, least=3) if self._first and self._top < 0 else []

    def _recover(self, graph: MarkerGraph, least: int = 1) -> list[tuple[NodePose, NewNode]]:
        top = int(graph.ids[-1])
        new = graph.ids > (self._top if top >= self._top else -1)
        if not (new.any() and self._track):
            return []
        track, places = list(self._track), graph.positions[new]
        path = np.array([pose[:2] for _, pose in track])
        smooth, last_jump = _without_jumps(path)
        scans = _scans_of(places, path, smooth)
        if len(scans) < least:
            return []
        if self._top < 0:
            self._warn(
                "slam_toolbox's graph came without its pose topic, so the scans of its nodes are "
                "found through TF, which is less exact; record pose too"
            )
        recovered = []
        for index, scan in zip(range(-len(scans), 0), scans, strict=True):
            stamp_ns, pose = track[scan]
            near = scan >= last_jump and _distances(places[index], path[scan]) < _UNMOVED
            if near or index == -1:
                pose = float(places[index, 0]), float(places[index, 1]), pose[2]
            recovered.append((NodePose(stamp_ns, pose), NewNode(int(graph.ids[index]), pose)))
        self._top, self._track = top, deque(track[scans[-1] + 1 :], maxlen=SCANS)
        return recovered


def _scans_of(places: Floats, path: Floats, smooth: Floats) -> list[int]:
    """Return the rows of `path` for as many of the last `places` as can be told."""
    off = _distances(path, places[-1])
    if off.min() > _MAX_ERROR:
        return []
    # The newest node has not moved yet, and was made on the last pass by its place.
    far = np.flatnonzero(off[: np.flatnonzero(off <= _MAX_ERROR)[-1]] > _MAX_ERROR)
    start = int(far[-1]) if len(far) else 0
    scans = [start + int(off[start:].argmin())]
    for place, later in zip(places[-2::-1], places[::-1], strict=False):
        step, end = np.hypot(*(later - place)), scans[-1]
        behind = _distances(smooth[:end], smooth[end])
        beyond = np.flatnonzero(behind > step + _MAX_ERROR)
        start = int(beyond[-1]) if len(beyond) else 0
        misfit, off = np.abs(behind[start:] - step), _distances(path[start:end], place)
        if not len(misfit) or misfit.min() > _MAX_ERROR:
            break
        # A closure turns the step a little, so its direction only tells the arms of a bend apart.
        misfit += _DIRECTION_WEIGHT * _distances(smooth[start:end] - smooth[end], place - later)
        # Its place, where that agrees, keeps the errors of the distances from adding up.
        agrees = off.min() + misfit[off.argmin()] < _UNMOVED
        scans.append(start + int((off if agrees else misfit).argmin()))
    return scans[::-1]


def _without_jumps(path: Floats) -> tuple[Floats, int]:
    """Replace each step that is unlike both its neighbours, as at a closure, by their mean.

    Also returns the row after the last such step.
    """
    steps = np.diff(path, axis=0, prepend=path[:1])
    padded = np.vstack((steps[:1], steps, steps[-1:]))
    before, after = padded[:-2], padded[2:]
    odd = np.minimum(_distances(steps, before), _distances(steps, after))
    jumps = odd > _UNMOVED + _distances(before, after)
    smooth = np.cumsum(np.where(jumps[:, None], (before + after) / 2, steps), axis=0)
    return smooth, int(np.flatnonzero(jumps).max(initial=0))


def _distances(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.hypot(*(first - second).T), dtype=np.float64)
