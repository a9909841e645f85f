"""Says whether a new node fits the nodes just before it, so that no closure can lie between."""

import numpy as np

from caerlsm_ros.core.geometry import Floats

_TOLERANCE = 0.04
"""Metres. A closure that moves the robot by less cannot carry a segment to another wall."""
_MIN_SHARE = 0.5
_MIN_LENGTH = 0.25
_STEP_TOLERANCE = 0.1


def agrees(new: Floats, known: Floats, step_excess: float) -> bool:
    """Compare segments (n, 2, 2) with the known ones, all in the map frame.

    Parallel walls cannot show a jump along them. There the robot's last step must be as long as
    its earlier ones: `step_excess` is the difference.
    """
    start, end = (new @ (1.0, 1j)).T
    origin, tip = (known @ (1.0, 1j)).T
    length, reach = np.abs(end - start), np.abs(tip - origin)
    if not (length.any() and reach.any()):
        return False
    direction = (end - start) / np.maximum(length, 1e-9)
    # Each known segment in the frame of each new one, cut to the stretch that they share.
    first = (origin - start[:, None]) * direction.conj()[:, None]
    span = (tip - origin) * direction.conj()[:, None]
    low, high = np.maximum(first.real, 0.0), np.minimum((first + span).real, length[:, None])
    slope = span.imag / np.maximum(span.real, 1e-9)
    apart = np.maximum(*(np.abs(first.imag + slope * (at - first.real)) for at in (low, high)))
    same_wall = (span.real > 0.99 * reach) & (apart < _TOLERANCE)
    matched = np.maximum((high - low) * same_wall, 0.0).max(axis=1)
    if matched.sum() < max(_MIN_SHARE * length.sum(), _MIN_LENGTH):
        return False
    crosswise = (matched.sum() - abs((matched * direction**2).sum())) / 2
    return bool(crosswise >= _MIN_LENGTH or abs(step_excess) <= _STEP_TOLERANCE)
