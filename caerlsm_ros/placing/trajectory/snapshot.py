"""slam_toolbox's graph at one moment."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from caerlsm_ros.core.geometry import Floats, Ints
from caerlsm_ros.records.types import MarkerGraph, PoseGraph

Place = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Ascending ids (N,), at least one, and base poses (N, 3) whose yaw is NaN if unpublished."""

    stamp_ns: int
    ids: Ints
    poses: Floats
    from_markers: bool = True

    @classmethod
    def of(cls, record: MarkerGraph | PoseGraph) -> "Snapshot":
        ids = np.asarray(record.ids, dtype=np.int64)
        poses = np.full((len(ids), 3), np.nan, order="F")
        if isinstance(record, PoseGraph):
            poses[:] = record.poses
        else:
            poses[:, :2] = record.positions
        if (ids[1:] <= ids[:-1]).any():
            ids, first = np.unique(ids, return_index=True)
            poses = poses[first]
        return cls(record.stamp_ns, ids, poses, isinstance(record, MarkerGraph))

    @property
    def top(self) -> int:
        """The newest node's id."""
        return int(self.ids[-1])

    @property
    def first_place(self) -> Place:
        return float(self.poses[0, 0]), float(self.poses[0, 1])

    @property
    def top_place(self) -> Place:
        return float(self.poses[-1, 0]), float(self.poses[-1, 1])

    def find(self, ids: Ints) -> Ints:
        """Return the index of each id, or -1."""
        at = np.minimum(np.searchsorted(self.ids, ids), len(self.ids) - 1)
        return np.where(self.ids[at] == ids, at, -1)

    def after(self, node_id: int) -> int:
        """Return the index of the first node with a higher id."""
        return int(np.searchsorted(self.ids, node_id, side="right"))

    def places(self, indices: slice | Ints) -> Iterator[tuple[int, Place]]:
        x, y = self.poses[indices, :2].T.tolist()
        return zip(self.ids[indices].tolist(), zip(x, y, strict=True), strict=True)

    def extends(self, old: "Snapshot") -> bool:
        """Say, quickly, whether nodes were at most added since `old`."""
        count = len(old.ids)
        return np.array_equal(self.ids[:count], old.ids) and np.array_equal(
            self.poses[:count, :2], old.poses[:, :2]
        )

    def with_headings(self, other: "Snapshot") -> "Snapshot":
        """Take the other's yaw for the nodes that are where it has them; else return self."""
        at = other.find(self.ids)
        theirs = other.poses[at]
        fits = (at >= 0) & (theirs[:, :2] == self.poses[:, :2]).all(axis=1) & (self.ids > 0)
        fits &= np.isnan(self.poses[:, 2]) & ~np.isnan(theirs[:, 2])
        if not fits.any():
            return self
        return replace(self, poses=np.where(fits[:, None], theirs, self.poses))
