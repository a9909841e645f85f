"""Knows when the map is wrong: holds a sample of the merged scans against the walls."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from caerlsm_ros.core.geometry import Floats, Ints, Pose
from caerlsm_ros.core.native.beams import confront
from caerlsm_ros.core.scan import Scan

MAX_SAMPLES, MAX_POINTS = 400, 120
PER_REVIEW = 25
PIERCED = 0.35
"""Share of a scan's beams that must pass through walls. Glass and doors reach a quarter."""
NEIGHBOURS, WITNESSES = 12, 4
"""A place is wrong if so many of the samples nearest to it say so."""
PATIENCE = 30.0
"""Seconds that a loop closure is given to put a place right."""
SAME_PLACE = 10.0
"""Metres."""
REPLAY = "replay the drive through slam_toolbox, which closes loops"
ADVICE = {
    "graph": "slam_toolbox has probably folded its map there: look at its grid, check the "
    "odometry and the laser's mount, and turn more slowly or tune its scan matcher",
    "tf": f"check the laser's mount and the poses in TF, or {REPLAY}",
    "scans": f"record odometry too, and {REPLAY}",
}


@dataclass(frozen=True)
class Fit:
    explained: float | None = None
    """Share of the returns within 5 cm of a wall that faces the laser; None before any."""
    warning: str = ""
    """Where scans contradict the map, and what to try; empty if they do nowhere."""


@dataclass
class _Sample:
    points: Any
    pose: Pose
    explained: int | None = None
    wrong_since: float = math.inf


class FitMonitor:
    """Tell it all that the mapper is told. Any thread may read `fit`."""

    def __init__(self, max_range: float, warn: Callable[[str], None]) -> None:
        self._max_range, self._warn = max_range, warn
        self.reset()

    def reset(self) -> None:
        self.fit = Fit()
        self._samples: dict[int, _Sample] = {}
        self._count, self._stride = 0, 1
        self._unreviewed: list[_Sample] = []
        self._said: list[Pose] = []

    def add_scan(self, key: int, scan: Scan, laser_pose: Pose) -> None:
        """Keep an even sample of the scans, however many come."""
        if self._count % self._stride == 0:
            points = scan.points(self._max_range)
            kept = np.array(points[:: 1 + len(points) // MAX_POINTS], dtype=np.float32)
            self._samples[key] = _Sample(kept, laser_pose)
            if len(self._samples) > MAX_SAMPLES:
                self._samples = dict(list(self._samples.items())[::2])
                self._stride *= 2
        self._count += 1

    def update_poses(self, keys: Ints, laser_poses: Floats) -> None:
        for row in np.flatnonzero(np.isin(keys, list(self._samples))).tolist():
            x, y, yaw = laser_poses[row].tolist()
            self._samples[int(keys[row])].pose = x, y, yaw

    def review(self, walls: Floats, source: str, now: float | None = None) -> None:
        """Bring `fit` up to date, and warn of each new place. `source` is the pipeline's.

        While mapping goes on, call it about once a second with the time in seconds: it then
        looks at a few samples. With no time it looks at all, and waits for no closure.
        """
        if now is None or not self._unreviewed:
            self._unreviewed = list(self._samples.values())
        for _ in range(min(len(self._unreviewed), MAX_SAMPLES if now is None else PER_REVIEW)):
            sample = self._unreviewed.pop()
            sample.explained, pierced = confront(
                walls, sample.points, *sample.pose, self._max_range
            )
            wrong = pierced > PIERCED * len(sample.points)
            sample.wrong_since = min(sample.wrong_since, now or 0.0) if wrong else math.inf
        seen = [sample for sample in self._samples.values() if sample.explained is not None]
        returns = sum(len(sample.points) for sample in seen)
        explained = sum(sample.explained or 0 for sample in seen) / returns if returns else None
        deadline = math.inf if now is None else now - PATIENCE
        places = _wrong_places(seen, [sample.wrong_since < deadline for sample in seen])
        self.fit = Fit(explained, _message(places, source) if places else "")
        if new := [place for place in places if _is_elsewhere(place, self._said)]:
            self._said += new
            self._warn(_message(new, source))


def _wrong_places(samples: list[_Sample], wrong: list[bool]) -> list[Pose]:
    """Return one pose in each place that is wrong, the worst first."""
    if sum(wrong) < WITNESSES:
        return []
    rows = np.flatnonzero(wrong)
    positions = np.array([complex(*sample.pose[:2]) for sample in samples])
    nearest = np.argsort(abs(positions[rows, None] - positions), axis=1)[:, :NEIGHBOURS]
    witnesses = np.array(wrong)[nearest].sum(axis=1)
    places: list[Pose] = []
    for index in np.argsort(-witnesses, kind="stable"):
        pose = samples[rows[index]].pose
        if witnesses[index] >= WITNESSES and _is_elsewhere(pose, places):
            places.append(pose)
    return places


def _is_elsewhere(pose: Pose, others: list[Pose]) -> bool:
    return all(math.dist(pose[:2], other[:2]) > SAME_PLACE for other in others)


def _message(places: list[Pose], source: str) -> str:
    where = ", ".join(f"({x:.1f}, {y:.1f})" for x, y, _ in places[:3])
    more = f" and {len(places) - 3} more" if len(places) > 3 else ""
    advice = ADVICE.get(source, ADVICE["graph"])
    return (
        f"Scans taken near {where}{more} do not fit the map, but pass through its walls; {advice}"
    )
