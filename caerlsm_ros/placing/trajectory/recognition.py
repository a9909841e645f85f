"""Tells which ids a graph gave to nodes that were saved before any snapshot had shown them."""

import numpy as np

from caerlsm_ros.core.geometry import Floats
from caerlsm_ros.placing.trajectory.snapshot import Snapshot

_SPAN = 3
_STRAIN = 0.3
"""The share by which a closure may change a distance. A lost node would double it."""
_NOISE = 0.02


def count_following(saved: Snapshot, places: Floats, new: Snapshot) -> int:
    """Count how many of the places (N, 2), from the first, are the nodes after the saved top.

    A closure may have moved them since, but each keeps its distances to the few before it.
    """
    at = new.find(saved.top + np.arange(len(places) + 1))
    ours, theirs = np.vstack((saved.poses[-1, :2], places)), new.poses[at, :2]
    alike = at >= 0
    for span in range(1, _SPAN + 1):
        before, after = (np.hypot(*(path[span:] - path[:-span]).T) for path in (ours, theirs))
        alike[span:] &= np.abs(after - before) <= _NOISE + _STRAIN / span * after
    return max(int(np.cumprod(alike).sum()) - 1, 0)
