"""What the robot can vouch for: where it looked, and where it drove."""

import numpy as np

from caerlsm_ros.core.geometry import Floats, Ints
from caerlsm_ros.plan import cells
from caerlsm_ros.plan.cells import Mask
from caerlsm_ros.plan.chords import Chords
from caerlsm_ros.plan.mesh import Mesh
from caerlsm_ros.plan.seen_floor import covered_cells
from caerlsm_ros.plan.sizes import SPACING, THICKEST_WALL


class Evidence:
    def __init__(self, views: Floats, steps: Floats) -> None:
        """Take the views (V, 3, 2), laser first, and the steps (S, 4) of the robot's track."""
        track = np.vstack((Chords.of(steps).points()[1], views[:, 0]))
        self._driven = cells.grown(np.unique(cells.keys_of(track, SPACING)))
        self.floor = np.union1d(covered_cells(views, SPACING), self._driven)
        """The cells in which there is floor."""
        # Views from both sides of a missing piece of wall meet there, but none goes through.
        rays = views - views[:, :1]
        ranges = np.maximum(np.linalg.norm(rays, axis=2, keepdims=True), THICKEST_WALL)
        self._passed = covered_cells(views - rays * THICKEST_WALL / ranges, SPACING)

    def seen_across(self, points: Floats) -> Mask:
        return cells.holds(self._passed, cells.keys_of(points, SPACING))

    def seen_through(self, chords: Chords) -> Mask:
        return (_share_in(self._passed, chords) > 1 / 3) | self.driven_through(chords)

    def driven_through(self, chords: Chords) -> Mask:
        return _share_in(self._driven, chords) > 0

    def visited(self, mesh: Mesh) -> Mask:
        """Tell on which triangles of the floor the robot has been."""
        centres = mesh.points[mesh.triangles].mean(axis=1)
        return mesh.floor & cells.holds(self._driven, cells.keys_of(centres, SPACING))


def _share_in(keys: Ints, chords: Chords) -> Floats:
    owners, points = chords.points()
    inside = np.bincount(owners, cells.holds(keys, cells.keys_of(points, SPACING)))
    return np.asarray(inside / np.bincount(owners))
