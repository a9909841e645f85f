"""Recognises poses that were mapped before, as when a bag loops or jumps back."""

import math
from array import array
from collections import deque

import numpy as np

from caerlsm_ros.core.geometry import Pose
from caerlsm_ros.placing.graph.node import MAX_WAITING
from caerlsm_ros.placing.scans.motion import advanced
from caerlsm_ros.placing.trajectory.state import GraphState, Standing
from caerlsm_ros.records.stamps import SECOND
from caerlsm_ros.records.types import Keyframe, NodePose

_STRAYS = 3
_SAME_PLACE = 0.3
"""Metres."""


class Repeats:
    def __init__(self, saved: GraphState | None) -> None:
        self._seen = array("q")
        self._newest_ns = -(2**63)
        self._echoes: deque[NodePose] = deque(maxlen=MAX_WAITING)
        self._strays = 0
        self._span: tuple[int, int] | None = None
        self._past_spans: deque[tuple[int, int]] = deque(maxlen=64)
        self._saved_stamps, self._saved_places = np.empty(0, np.int64), np.empty((0, 2))
        if saved:
            rows = np.flatnonzero(saved.standings == Standing.NO_GRAPH)
            rows = rows[np.argsort(saved.stamps_ns[rows])]
            self._saved_stamps, self._saved_places = saved.stamps_ns[rows], saved.poses[rows, :2]
            for stamp_ns, pose in zip(
                saved.stamps_ns.tolist(), saved.first_poses.tolist(), strict=True
            ):
                self.add(stamp_ns, pose)

    def add(self, stamp_ns: int, pose: Pose) -> None:
        self._seen.append(hash((stamp_ns, *pose)))
        self._newest_ns = max(self._newest_ns, stamp_ns)

    def is_new(self, stamp_ns: int, pose: Pose) -> bool:
        """Note a pose, and say whether this very message comes for the first time."""
        is_later = stamp_ns > self._newest_ns
        if not is_later and hash((stamp_ns, *pose)) in np.frombuffer(self._seen, np.int64):
            return False
        self.add(stamp_ns, pose)
        return True

    def is_repeated(self, keyframe: Keyframe) -> bool:
        """Note a keyframe that belongs to no graph, and say whether it was mapped before."""
        stamp_ns, (x, y, _) = keyframe.stamp_ns, keyframe.pose
        if self.was_mapped(stamp_ns):
            return True
        # Aligned on the map that it made before, a recording gives much the same keyframes.
        row = int(np.searchsorted(self._saved_stamps, stamp_ns))
        if row < len(self._saved_stamps) and self._saved_stamps[row] - stamp_ns <= SECOND:
            return math.dist((x, y), self._saved_places[row]) <= _SAME_PLACE
        return not self.is_new(stamp_ns, advanced(keyframe.pose, keyframe.mount))

    def sift(self, record: NodePose) -> list[NodePose]:
        """Return the poses to go on with: none while a recording of slam_toolbox plays again.

        A slam_toolbox that is started again on the same scans also repeats its first poses. They
        are handed back once it is clear that it went its own way.
        """
        is_later = record.stamp_ns > self._newest_ns
        repeated = not self.is_new(record.stamp_ns, record.pose)
        if is_later or not (repeated or self._echoes):
            self._echoes.clear()
            return [record]
        if self._echoes and record.stamp_ns <= self._echoes[-1].stamp_ns:
            self._echoes.clear()
        self._echoes.append(record)
        self._strays = 0 if repeated else self._strays + 1
        if self._strays < _STRAYS:
            return []
        echoes, self._strays = list(self._echoes), 0
        self._echoes.clear()
        return echoes

    def note_mapped(self, stamp_ns: int) -> None:
        first, last = self._span or (stamp_ns, stamp_ns)
        self._span = min(first, stamp_ns), max(last, stamp_ns)

    def time_jumped(self) -> None:
        if self._span:
            self._past_spans.append(self._span)
        self._span = None

    def was_mapped(self, stamp_ns: int) -> bool:
        """Say whether this moment was mapped before time jumped back, at whatever pose."""
        return any(first <= stamp_ns <= last for first, last in self._past_spans)
