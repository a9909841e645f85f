"""Recovers the optimised yaw of each node, since slam_toolbox's markers carry only x and y.

The unknown is how far each node has turned since it was made. Each step along the chain votes for
the angle by which it has turned, each node's segments vote for the angle that lays them on the
map, and neighbours are tied together. That is one tridiagonal system, solved a few times over
with fresh weights. Where the optimiser strained the chain, both steps and ties count for less.
"""

import math

import numpy as np
from numpy.typing import NDArray

from caerlsm_ros.core.geometry import Floats, wrap
from caerlsm_ros.placing.trajectory.node_table import Rows
from caerlsm_ros.placing.trajectory.tridiagonal import solve_in_place
from caerlsm_ros.placing.trajectory.wall_votes import wall_votes

# Standard deviations. Halving or doubling any one changes the errors little.
_STEP_NOISE = 0.0005
_TIE = math.radians(0.05)
_TIE_PER_STRAIN = math.radians(10.0)
"""Per metre by which the optimiser changed a step."""
_TIE_AT_CLOSURE = math.radians(3.0)
_SCATTER_TO_NOISE = 3.0

_STRAIN_WINDOW = 5
_MAX_SHARED_STRAIN = 0.02
"""Metres. A larger strain is a closure's own jump, which says nothing of the steps around it."""
_PASSES = 3
_PINNED = 1e12


def recover_headings(nodes: Rows, poses: Floats, cut: NDArray[np.bool_]) -> Floats:
    """Fill in the NaN yaws of new `poses` (N, 3) of nodes, given in the order of their ids.

    A step to the next node that is `cut` spans a closure.
    """
    unmoved = (poses[:, :2] == nodes["pose"][:, :2]).all(axis=1)
    yaws = np.where(np.isnan(poses[:, 2]), nodes["pose"][:, 2], poses[:, 2])
    known = unmoved | ~np.isnan(poses[:, 2])
    if known.all():
        return yaws
    first = nodes["first_pose"]
    chain = Chain(first, poses, wrap(yaws - first[:, 2]), known, cut)
    for _ in range(_PASSES):
        chain.solve()
    for _ in range(_PASSES):
        votes, weights = wall_votes(nodes["segments"], poses[:, :2], first[:, 2] + chain.turns)
        noise = _matching_noise((chain.turns + votes)[weights > 1.0])
        chain.solve(votes, weights / (1.0 + weights * noise**2))
    return np.where(known, yaws, wrap(first[:, 2] + chain.turns))


def smooth_turns(before: Floats, after: Floats) -> Floats:
    """Return how far each node turned between two snapshots, from its positions alone."""
    unmoved = (before[:, :2] == after[:, :2]).all(axis=1)
    chain = Chain(before, after, np.zeros(len(before)), unmoved, np.zeros_like(unmoved[1:]))
    for _ in range(_PASSES):
        chain.solve()
    return chain.turns


def _matching_noise(best_turns: Floats) -> float:
    """Estimate how far slam_toolbox's yaw, the one wanted, lies from the best-fitting yaw.

    It shows as scatter from node to node. Most of it is shared by neighbours, and so hidden.
    """
    scatter = np.median(np.abs(np.diff(best_turns, 2))) if len(best_turns) > 2 else 1.0
    return max(_SCATTER_TO_NOISE * float(scatter), _TIE)


class Chain:
    """`turns` start as a guess, and stay where `known`. A step that is `cut` spans a closure."""

    def __init__(
        self,
        before: Floats,
        after: Floats,
        turns: Floats,
        known: NDArray[np.bool_],
        cut: NDArray[np.bool_],
    ) -> None:
        self.turns = np.unwrap(turns)
        self._cut, self._anchoring = cut, np.where(known, _PINNED, 1e-2)
        # No matrix product: BLAS would wake its threads, which then spin.
        self._old, self._new = (np.diff(each[:, 0] + 1j * each[:, 1]) for each in (before, after))
        self._strain = np.abs(np.abs(self._new) - np.abs(self._old))
        self._bends = np.zeros(len(cut))

    def solve(self, votes: Floats | float = 0.0, weights: Floats | float = 0.0) -> None:
        """Improve `turns`, given any further votes for a change of each."""
        if len(self.turns) < 2:
            return
        step_weights, ties = self._weights()
        step_votes = np.angle(self._new * (self._old * np.exp(1j * self.turns[:-1])).conj())
        bends = ties * np.diff(self.turns)
        diagonal = (
            self._anchoring + weights + np.append(ties + step_weights, 0) + np.append(0, ties)
        )
        pull = (
            weights * votes + np.append(step_weights * step_votes + bends, 0) - np.append(0, bends)
        )
        solve_in_place(diagonal, -ties, pull)
        self.turns = self.turns + pull
        self._strain = np.abs(self._new - self._old * np.exp(1j * self.turns[:-1]))
        self._bends = np.diff(self.turns)

    def _weights(self) -> tuple[Floats, Floats]:
        shared = np.minimum(self._strain, _MAX_SHARED_STRAIN) * ~self._cut
        around = np.convolve(shared, np.ones(_STRAIN_WINDOW) / _STRAIN_WINDOW)
        strain2 = self._strain**2 + around[_STRAIN_WINDOW // 2 :][: len(shared)] ** 2
        steps = np.abs(self._old) ** 2 / (_STEP_NOISE**2 + strain2 / 2) * ~self._cut
        # A tie that is already bent gives way, as at a closure that no snapshot showed.
        slack = (_TIE + _TIE_PER_STRAIN * np.sqrt(strain2)) ** 2 + self._bends**2 / 2
        return steps, 1.0 / (slack + self._cut * _TIE_AT_CLOSURE**2)
