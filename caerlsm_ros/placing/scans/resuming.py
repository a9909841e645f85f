"""Finds the robot on a saved map, near where it was or where it is said to be."""

import itertools
import math

import numpy as np

from caerlsm_ros.core.geometry import Floats, Pose
from caerlsm_ros.core.native.beams import confront
from caerlsm_ros.core.scan import Scan
from caerlsm_ros.core.surfaces import FAR, Location, Surfaces
from caerlsm_ros.placing.scans.motion import advanced, apart

STEPS = (0.0, -0.5, 0.5, -1.0, 1.0)
TURNS = tuple(math.radians(angle) for angle in range(-180, 180, 20))
ENOUGH = 0.4
"""The least score. A saved map has no clutter to fit."""
COST = 0.03
"""Of score, for each metre from a guess: among places that look alike, the nearest wins."""
DOUBT = 0.1
"""The most that it costs to be far from the first guess."""
FINALISTS = 100


def find_again(surfaces: Surfaces, walls: Floats, scan: Scan, guesses: list[Pose]) -> Pose | None:
    """Return the laser's pose, or None if the scan lies well nowhere near the guesses."""
    points = np.array(scan.points(surfaces.max_range), dtype=np.float32)
    walls = np.ascontiguousarray(walls, dtype=np.float64)

    def score(found: Location) -> float:
        _, pierced = confront(walls, points, *found.pose, surfaces.max_range)
        costs = [COST * apart(found.pose, guess) for guess in guesses]
        return found.fit - 2.0 * pierced / max(len(points), 1) - min(costs) - min(costs[0], DOUBT)

    around = itertools.product(guesses, itertools.product(STEPS, STEPS, TURNS))
    tried = [surfaces.locate(scan, advanced(guess, step), FAR) for guess, step in around]
    best = max(sorted(tried, key=lambda found: -found.fit)[:FINALISTS], key=score)
    return best.pose if score(best) >= ENOUGH else None
