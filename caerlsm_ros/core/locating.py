"""Where a scan lies best on a mapper's walls."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from caerlsm_ros.core.geometry import MAX_COORDINATE, Floats
from caerlsm_ros.core.scan import Scan
from caerlsm_ros.core.surfaces import FAR, Location, Surfaces

MARGIN = 2.0
"""Metres beyond the laser's range from which walls are taken, since the guess is off."""
GOOD = 0.9
BETTER = 0.03
"""By how much a pose that is further from the guess must fit better."""
TURNS = (0.0, 0.2, -0.2, 0.4, -0.4)


def locate_on_walls(
    walls_near: Callable[[float, float, float], Floats],
    scan: Scan,
    guess: Sequence[float] | Floats,
    max_range: float,
) -> Location:
    """`walls_near(x, y, radius)` returns at least the walls within that circle."""
    if not isinstance(scan, Scan):
        raise TypeError(f"scan must be a Scan, not {type(scan).__name__}")
    try:
        numbers = np.array(guess, dtype=np.float64)
    except OverflowError:
        numbers = np.empty(0)
    if numbers.shape != (3,) or not (abs(numbers) <= MAX_COORDINATE).all():
        raise ValueError(f"a guess is three finite numbers (x, y, yaw) within {MAX_COORDINATE:g}")
    x, y, yaw = numbers.tolist()
    surfaces = Surfaces(max_range)
    surfaces.add_walls(walls_near(x, y, max_range + MARGIN))
    best = surfaces.locate(scan, (x, y, math.remainder(yaw, math.tau)))
    for turn in TURNS:
        if best.fit >= GOOD:
            break
        found = surfaces.locate(scan, (x, y, yaw + turn), FAR)
        if found.fit > best.fit + BETTER:
            best = found
    return surfaces.locate(scan, best.pose)  # once more, free of the pull to a rough guess
