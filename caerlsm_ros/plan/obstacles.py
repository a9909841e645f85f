"""What stands on the floor: the building itself, or furniture."""

import numpy as np

from caerlsm_ros.core.geometry import Floats, Ints
from caerlsm_ros.plan.cells import starts_of_runs
from caerlsm_ros.plan.chords import Chords
from caerlsm_ros.plan.mesh import Mesh, components
from caerlsm_ros.plan.sizes import NARROWEST

LARGEST_PILLAR, LARGEST_FURNITURE = 1.2, 2.5
"""Metres across, if it stands free."""


class Obstacles:
    """The mesh's points, grouped into things between whose parts nobody can pass."""

    def __init__(self, mesh: Mesh) -> None:
        self._points, self._on_wall = mesh.points, mesh.on_wall
        self._groups = components(len(mesh.points), mesh.ends[~mesh.passable])
        self.extents = _extents(mesh.points, self._groups)
        """For each point, the size of the thing that it is part of."""
        self.built = self.extents > LARGEST_FURNITURE
        # The unseen floor behind a pillar joins it to the far wall, so count only what was seen.
        seen = mesh.ends[mesh.on_wall[mesh.ends].all(axis=1) & (mesh.widths < NARROWEST)]
        self.sturdy = _extents(mesh.points, components(len(mesh.points), seen)) > LARGEST_PILLAR
        """Which points may bound a wide opening."""
        turns = np.zeros((len(mesh.points), 2))
        onward = Chords.of(mesh.segments(mesh.pieces)).directions
        np.add.at(turns, mesh.pieces, np.stack((onward, -onward), axis=1))
        self.corners = self.built & self.sturdy & (np.hypot(*turns.T) > 0.7)
        """Where a wall of the building ends, or turns by 40 degrees or more."""

    def profiles(self, ends: Ints) -> Floats:
        """Measure the floor on both sides of the chords between pairs of points (C, 2)."""
        chords = Chords.of(self._points[ends].reshape(-1, 4))
        rows, near, places, distances = chords.sightings(self._points)
        # Furniture narrows nothing, but a pier between two doors is no larger than furniture.
        own = (self._groups[near, None] == self._groups[ends][rows]).any(axis=1)
        counts = self._on_wall[near] & (self.built[near] | own)
        profiles = chords.open_profiles()
        flat = rows * int(np.prod(profiles.shape[1:])) + places
        np.minimum.at(profiles.reshape(-1), flat[counts], distances[counts])
        return profiles


def _extents(points: Floats, groups: Ints) -> Floats:
    """Return, for each point, the diagonal of the box around its group."""
    order = np.argsort(groups)
    first, grouped = np.flatnonzero(starts_of_runs(groups[order])), points[order]
    spans = np.maximum.reduceat(grouped, first) - np.minimum.reduceat(grouped, first)
    return np.asarray(np.hypot(*spans.T)[groups])
