"""Finds the robot on a saved map, near where it was or where it is said to be."""

import itertools
import math

from caerlsm_ros.core.geometry import Pose
from caerlsm_ros.core.scan import Scan
from caerlsm_ros.core.surfaces import FAR, Location, Surfaces
from caerlsm_ros.placing.scans.motion import advanced, apart

STEPS = (0.0, -0.6, 0.6, -1.2, 1.2)
TURNS = tuple(math.radians(angle) for angle in range(-180, 180, 20))
GOOD, ENOUGH = 0.7, 0.5
"""Fits that end the search, and that are accepted. A saved map has no clutter to fit."""
COST = 0.03
"""Of fit, for each metre from a guess: in a room with symmetries the nearest place wins."""


def find_again(surfaces: Surfaces, scan: Scan, guesses: list[Pose]) -> Location | None:
    """Return the laser's pose, or None if the scan lies well nowhere near the guesses."""
    near = [surfaces.locate(scan, guess, FAR) for guess in guesses]
    best = max(near, key=lambda found: found.fit + 0.05 * (found is near[0]))
    if best.fit < GOOD:
        around = itertools.product(guesses, itertools.product(STEPS, STEPS, TURNS))
        near += [surfaces.locate(scan, advanced(guess, step), FAR) for guess, step in around]
        best = max(near, key=lambda one: one.fit - COST * min(apart(one.pose, g) for g in guesses))
    return best if best.fit >= ENOUGH else None
