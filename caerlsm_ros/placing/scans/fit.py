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
    "odometry and the laser's mount, and turn more slowly or tune its scan matcher; a short "
    "drive may come out straight with pose_source set to scans",
    "tf": f"check the poses that were given and the laser's mount, or {REPLAY}",
    "scans": f"record odometry too, and {REPLAY}",
}


class Cause(str):
    """A warning that says why scans do not fit the map, so that no other need guess."""


@dataclass(frozen=True)
class Fit:
    explained: float | None = None
    """Share of the returns within 5 cm of a wall that faces the laser; None before any."""
    warning: str = ""
    """Where scans contradict the map, and what to try; empty if they do nowhere."""


_SAMPLE = np.dtype(
    [
        ("key", np.int64),
        ("pose", np.float64, 3),
        ("points", np.float32, (MAX_POINTS, 2)),
        ("returns", np.int32),
        ("explained", np.int32),  # -1 until it was reviewed
        ("wrong_since", np.float64),
    ],
    align=True,
)


class FitMonitor:
    """Tell it all that the mapper is told. Any thread may read `fit`."""

    def __init__(self, max_range: float, warn: Callable[[str], None]) -> None:
        self._max_range, self._warn = max_range, warn
        self._cause = ""
        self._storage = np.zeros(MAX_SAMPLES, _SAMPLE)
        self.reset()

    def relay(self, warning: str) -> None:
        """Pass on a warning of the stages that place the scans."""
        if isinstance(warning, Cause):
            self._cause = warning
        self._warn(str(warning))

    def reset(self) -> None:
        self.fit = Fit()
        self._samples = self._storage[:0]
        self._count, self._stride, self._next = 0, 1, 0
        self._said: list[Pose] = []

    def add_scan(self, key: int, scan: Scan, laser_pose: Pose) -> None:
        """Keep an even sample of the scans, however many come."""
        if self._count % self._stride == 0:
            row = len(self._samples)
            if row == MAX_SAMPLES:
                row, self._stride = row // 2, 2 * self._stride
                self._storage[:row] = self._storage[::2].copy()
            points = scan.points(self._max_range)
            points = points[:: 1 + len(points) // MAX_POINTS]
            self._storage[row] = key, laser_pose, 0.0, len(points), -1, math.inf
            self._storage["points"][row, : len(points)] = points
            self._samples = self._storage[: row + 1]
        self._count += 1

    def update_poses(self, keys: Ints, laser_poses: Floats) -> None:
        moved = np.flatnonzero(np.isin(keys, self._samples["key"]))
        _, ours, theirs = np.intersect1d(self._samples["key"], keys[moved], return_indices=True)
        self._samples["pose"][ours] = laser_poses[moved[theirs]]

    def review(self, walls: Floats, source: str, now: float | None = None) -> None:
        """Bring `fit` up to date, and warn of each new place. `source` is the pipeline's.

        While mapping goes on, call it about once a second with the time in seconds: it then
        looks at a few samples. With no time it looks at all, and waits for no closure.
        """
        count = len(self._samples)
        for _ in range(count if now is None else min(count, PER_REVIEW)):
            self._next = (self._next + 1) % count
            self._confront(self._samples[self._next], walls, now or 0.0)
        seen = self._samples[["pose", "returns", "explained", "wrong_since"]]
        seen = seen[seen["explained"] >= 0]
        returns = int(seen["returns"].sum())
        explained = int(seen["explained"].sum()) / returns if returns else None
        deadline = math.inf if now is None else now - PATIENCE
        places = _wrong_places(seen["pose"], np.flatnonzero(seen["wrong_since"] < deadline))
        self.fit = Fit(explained, str(self._cause or _message(places, source)) if places else "")
        new = [place for place in places if _is_elsewhere(place, self._said)]
        if new and not self._cause:
            self._said += new
            self._warn(_message(new, source))

    def _confront(self, sample: Any, walls: Floats, now: float) -> None:
        points = sample["points"][: sample["returns"]]
        x, y, yaw = sample["pose"]
        sample["explained"], pierced = confront(walls, points, x, y, yaw, self._max_range)
        wrong = pierced > PIERCED * len(points)
        sample["wrong_since"] = min(sample["wrong_since"], now) if wrong else math.inf


def _wrong_places(poses: Floats, wrong: Ints) -> list[Pose]:
    """Return one pose in each place that the rows `wrong` show to be so, the worst first."""
    positions = poses[:, 0] + 1j * poses[:, 1]
    nearest = np.argsort(abs(positions[wrong, None] - positions), axis=1)[:, :NEIGHBOURS]
    witnesses = np.isin(nearest, wrong).sum(axis=1)
    places: list[Pose] = []
    for index in np.argsort(-witnesses, kind="stable"):
        x, y, yaw = poses[wrong[index]].tolist()
        if witnesses[index] >= WITNESSES and _is_elsewhere((x, y, yaw), places):
            places.append((x, y, yaw))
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
