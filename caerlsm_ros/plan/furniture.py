"""Chairs, bins and table legs: small things that stand free, and so bound no room."""

import numpy as np
from scipy.spatial import cKDTree

from caerlsm_ros.core.geometry import Floats, Ints, lengths
from caerlsm_ros.plan.cells import Mask
from caerlsm_ros.plan.chords import Chords
from caerlsm_ros.plan.evidence import Evidence
from caerlsm_ros.plan.mesh import components
from caerlsm_ros.plan.sizes import SPACING, STRAIGHT_WALL

LARGEST = 0.8
"""Metres across."""
CLEAR = 0.9
"""The share of the way round it that must have been seen across."""
BEYOND, ASIDE = 2.0, 0.3
"""Metres from the end of a wall, and from its line, in which a thing may be a jamb."""
_ROUND = np.exp(2j * np.pi * np.arange(16) / 16).view(np.float64).reshape(-1, 2)


def stands_free(walls: Floats, evidence: Evidence) -> Mask:
    """Tell which walls (K, 4) are the sides of such things."""
    owners, points = Chords.of(walls).points()
    touching = cKDTree(points).query_pairs(SPACING, output_type="ndarray")
    things = components(len(walls), owners[touching])
    of_points, count = things[owners], things.max() + 1
    sums = np.array([np.bincount(of_points, each) for each in points.T])
    centres, radii = (sums / np.bincount(of_points)).T, np.zeros(count)
    np.maximum.at(radii, of_points, np.hypot(*(points - centres[of_points]).T))
    # No sight crosses the line of a wall, so a fragment of one does not stand free.
    rings = centres[:, None] + (radii + SPACING)[:, None, None] * _ROUND
    free = (2 * radii <= LARGEST) & (evidence.seen_across(rings).mean(axis=1) >= CLEAR)
    free[of_points[_in_line(walls[lengths(walls) >= STRAIGHT_WALL], points)]] = False
    return np.asarray(free[things])


def _in_line(walls: Floats, points: Floats) -> Ints:
    """Return the rows of the points that continue a wall."""
    chords = Chords.of(walls)
    rows, near, along, across = chords.around(points, chords.widths / 2 + BEYOND)
    return near[(np.abs(across) < ASIDE) & (np.abs(along) > chords.widths[rows] / 2)]
