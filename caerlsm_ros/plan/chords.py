"""What lies around a chord, a straight line across the floor from one obstacle to another."""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from caerlsm_ros.core.geometry import Floats, Ints, lengths
from caerlsm_ros.plan.cells import counted_out
from caerlsm_ros.plan.sizes import SPACING

DEPTH = 14
"""Strips, each SPACING deep and parallel to the chord, that are measured on either side of it."""
WALL_REACH = 1.5
"""Metres beyond a chord's ends in which a wall may continue it."""
IN_LINE, WELL_IN_LINE = np.cos(np.radians([25.0, 12.0]))
"""A few centimetres at a jamb turn a narrow chord more than a wide one."""
_ASIDE = 0.25


@dataclass(frozen=True, eq=False)
class Chords:
    middles: Floats
    directions: Floats
    widths: Floats

    @classmethod
    def of(cls, segments: Floats) -> "Chords":
        starts, ends, widths = segments[:, :2], segments[:, 2:], lengths(segments)
        return cls((starts + ends) / 2, (ends - starts) / np.maximum(widths, 1e-9)[:, None], widths)

    def points(self) -> tuple[Ints, Floats]:
        """Return points along the chords, at most SPACING apart, and first the chord of each."""
        steps = np.maximum(np.ceil(self.widths / SPACING), 1).astype(np.int64)
        owners, offsets = counted_out(steps + 1)
        along = (offsets / steps[owners] - 0.5) * self.widths[owners]
        return owners, self.middles[owners] + along[:, None] * self.directions[owners]

    def around(self, points: Floats, radii: Floats) -> tuple[Ints, Ints, Floats, Floats]:
        """Pair each chord with the points near its middle; add how far along and across it."""
        found = cKDTree(points).query_ball_point(self.middles, radii, return_sorted=False)
        chords = np.repeat(np.arange(len(found)), [len(each) for each in found])
        near = np.fromiter(itertools.chain.from_iterable(found), np.int64, len(chords))
        offsets, directions = points[near] - self.middles[chords], self.directions[chords]
        return chords, near, np.einsum("ij,ij->i", offsets, directions), cross(directions, offsets)

    def wall_in_line(self, pieces: "Chords", cosines: Floats) -> Floats:
        """Return the metres (C, 2) of wall that continue each chord past its start and its end."""
        chords, near, along, across = self.around(pieces.middles, self.widths / 2 + WALL_REACH)
        beyond = np.abs(along) - self.widths[chords] / 2
        parallel = np.abs(np.einsum("ij,ij->i", pieces.directions[near], self.directions[chords]))
        kept = (
            (parallel > cosines[chords])
            & (beyond > 0)
            & (np.abs(across) < _ASIDE * (1 + beyond / 2))
        )
        # By stretches, so that a wall's two faces count once.
        walled = np.zeros((len(self.widths), 2, round(WALL_REACH / SPACING) + 1), dtype=bool)
        walled[chords[kept], (along[kept] > 0) * 1, (beyond[kept] / SPACING).astype(int)] = True
        return np.asarray(walled.sum(axis=2) * SPACING)

    def sightings(self, points: Floats) -> tuple[Ints, Ints, Ints, Floats]:
        """Pair chords with points; add each one's place in a flat profile, and its distance."""
        radii = np.hypot(self._reach(), DEPTH * SPACING)
        chords, near, along, across = self.around(points, radii)
        strips = np.rint(across / SPACING).astype(np.int64)
        kept = np.abs(strips) <= DEPTH
        places = (along > 0) * (2 * DEPTH + 1) + DEPTH + strips
        return chords[kept], near[kept], places[kept], np.abs(along[kept])

    def open_profiles(self) -> Floats:
        """Return (C, 2, strips): how far the floor reaches from the chord's axis, past each end."""
        return np.tile(self._reach()[:, None, None], (1, 2, 2 * DEPTH + 1))

    def _reach(self) -> Floats:
        return np.asarray(1.0 + self.widths)


def cross(first: Floats, second: Floats) -> Floats:
    return np.asarray(first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0])


def breadth(profiles: Floats) -> Floats:
    """Return how broad the floor is behind the chord and before it (..., 2), for most of the way.

    Only the strips count that come before the first obstacle straight ahead.
    """
    outwards = np.stack((profiles[..., DEPTH::-1], profiles[..., DEPTH:]), axis=-3)
    reached = np.logical_and.accumulate(outwards.min(axis=-2) > 0.6 * SPACING, axis=-1)
    broadest_first = -np.sort(-outwards.sum(axis=-2) * reached, axis=-1)
    third = reached.sum(axis=-1, keepdims=True) // 3
    return np.asarray(np.take_along_axis(broadest_first, third, axis=-1)[..., 0])


def jamb_depths(profiles: Floats, widths: Floats) -> Floats:
    """Return (C, 2, 2) how far the obstacle at each end runs on behind the chord, and before it."""
    near = profiles < widths[:, None, None] / 2 + 2 * SPACING
    halves = np.stack((near[..., DEPTH - 1 :: -1], near[..., DEPTH + 1 :]), axis=-2)
    return np.asarray(SPACING * np.cumprod(halves, axis=-1).sum(axis=-1))
