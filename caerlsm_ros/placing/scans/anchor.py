"""Keeps a map whose scans were aligned with each other in the frame of a localiser."""

import cmath
import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from caerlsm_ros.core.geometry import Floats, Pose, wrap
from caerlsm_ros.placing.scans.motion import apart, step_between

WINDOW, MIN_POSES = 100, 8
YOUNG_JUMP, JUMP = 0.25, 1.5
"""Metres by which a step of the localiser must differ from the scans' to be a change of frame."""
TOLERANCE = 0.1
"""Metres that the map may lie off the localiser's frame, where the robot is."""
YOUNG_TOLERANCE = 0.03
"""The same while the map is so small that it moves as one piece."""
RIGID, FADED = 12.0, 72.0
"""Metres from the robot within which a correction of drift acts fully, and at all."""
ARM = 2.0
"""Metres; a heading counts like two points so far before and behind the laser."""


@dataclass(frozen=True)
class Shift:
    """Turns the map about `centre` and moves it; less and less from `rigid` metres away."""

    centre: tuple[float, float]
    motion: Pose
    rigid: float = math.inf

    @classmethod
    def between(cls, start: Pose, end: Pose) -> "Shift":
        """Return the shift of the whole map that takes one pose to another."""
        turn = math.remainder(end[2] - start[2], math.tau)
        return cls(start[:2], (end[0] - start[0], end[1] - start[1], turn))

    def applied(self, poses: Floats) -> Floats:
        """Return where laser poses (N, 3) go. Those out of reach stay exactly."""
        arms = poses[:, 0] + 1j * poses[:, 1] - complex(*self.centre)
        shares = np.clip(1.0 - (abs(arms) - self.rigid) / (FADED - RIGID), 0.0, 1.0)
        turns = shares * self.motion[2]
        moves = arms * (np.exp(1j * turns) - 1.0) + shares * complex(*self.motion[:2])
        yaws = np.where(shares > 0.0, wrap(poses[:, 2] + turns), poses[:, 2])
        return np.column_stack((poses[:, 0] + moves.real, poses[:, 1] + moves.imag, yaws))

    def of(self, pose: Pose) -> Pose:
        x, y, yaw = self.applied(np.array([pose]))[0].tolist()
        return x, y, yaw


class Anchor:
    """One pose of a localiser is rough, but many together say where the map should lie."""

    def __init__(self) -> None:
        self._pairs: deque[tuple[Pose, Pose]] = deque(maxlen=WINDOW)
        self._origin: Pose | None = None
        self._extent = 0.0
        self._count = 0
        self._jumps = [0.0, 0.0]
        self._jumped = False

    @property
    def _is_young(self) -> bool:
        return self._extent < RIGID

    def add(self, aligned: Pose, given: Pose, merged: bool) -> Shift | None:
        """Take the laser's pose by the scans and by the localiser; say if the map must move."""
        self._origin = self._origin or aligned
        self._extent = max(self._extent, math.dist(self._origin[:2], aligned[:2]))
        if self._pairs:
            last_aligned, last_given = self._pairs[-1]
            jump = apart(step_between(last_aligned, aligned), step_between(last_given, given))
            # A localiser that has jumped as far twice before is merely rough.
            if jump > max(YOUNG_JUMP if self._is_young else JUMP, 3.0 * self._jumps[0]):
                self._pairs.clear()
                self._jumped, self._count = True, 0
            elif not merged and self._count >= MIN_POSES:
                return None
            self._jumps = sorted([*self._jumps, jump])[1:]
        self._pairs.append((aligned, given))
        self._count += 1
        if self._count % MIN_POSES:
            return None
        shift = self._best_shift()
        self._jumped &= self._count < WINDOW
        if shift:
            pairs = np.array(self._pairs)
            moved = map(tuple, shift.applied(pairs[:, 0]).tolist())
            self._pairs = deque(zip(moved, [pair[1] for pair in self._pairs], strict=True), WINDOW)
            self._origin = shift.of(self._origin)
        return shift

    def _best_shift(self) -> Shift | None:
        poses = np.array(self._pairs)
        places, arms = poses[..., 0] + 1j * poses[..., 1], ARM * np.exp(1j * poses[..., 2])
        ours, theirs = np.concatenate((places - arms, places + arms)).T
        centre, target = ours.mean(), theirs.mean()
        turn = cmath.phase(((theirs - target) * (ours - centre).conj()).sum())
        moved = (ours - centre) * cmath.exp(1j * turn) + target
        tolerance = YOUNG_TOLERANCE if self._is_young else TOLERANCE
        if abs(moved - ours).mean() < max(tolerance, 0.3 * abs(moved - theirs).mean()):
            return None
        motion = float((target - centre).real), float((target - centre).imag), turn
        rigid = math.inf if self._jumped or self._is_young else RIGID
        return Shift((float(centre.real), float(centre.imag)), motion, rigid)
