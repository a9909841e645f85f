"""Keeps a map whose scans were aligned with each other in the frame of a localiser.

A small map moves as one piece to where the localiser's poses lie best, and so does any map when
the localiser jumps. A large one is kept from drifting as it grows.
"""

import cmath
import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from caerlsm_ros.core.geometry import Floats, Pose, compose
from caerlsm_ros.core.scan import Scan
from caerlsm_ros.placing.scans.motion import STILL, advanced, apart, step_between

WINDOW, MIN_POSES = 100, 8
SMALL = 12.0
"""Metres from the start, within which the scans alone do not drift."""
SMALL_JUMP, JUMP = 0.25, 1.5
"""Metres by which a step of the localiser must differ from the scans' to be a change of frame,
in a small map and in a large one."""
TOLERANCE = 0.03
"""Metres for which no map is moved."""
PULL, MAX_PULL, MAX_TWIST = 0.5, 0.03, 0.005
"""The share of the usual offset by which new surfaces lean to the localiser; at most m and rad."""
OPEN_VIEW = 3.0
"""Metres that a scan must reach to lean in full. Between close walls, a few centimetres smear."""
SMOOTHING = 0.2
ARM = 2.0
"""Metres; a heading counts like two points so far before and behind the laser."""


@dataclass(frozen=True)
class Shift:
    """Moves the whole map: `origin` is where its frame's origin goes."""

    origin: Pose

    @classmethod
    def between(cls, start: Pose, end: Pose) -> "Shift":
        """Return the shift that takes one pose to another."""
        return cls(advanced(end, step_between(start, STILL)))

    def applied(self, poses: Floats) -> Floats:
        """Return where poses (N, 3) go."""
        return compose(self.origin, poses)

    def of(self, pose: Pose) -> Pose:
        return advanced(self.origin, pose)


class Anchor:
    """One pose of a localiser is rough, but many together say where the map should lie.

    It takes the laser's poses: `aligned` by the scans, and `given` by the localiser.
    """

    def __init__(self) -> None:
        self.is_small = True
        self._pairs: deque[tuple[Pose, Pose]] = deque(maxlen=WINDOW)
        self._start: Pose | None = None
        self._count = 0
        self._jumps = [0.0, 0.0]
        self._jumped = False
        self._offset = np.zeros(3)

    def leaning(self, aligned: Pose, given: Pose, scan: Scan) -> Pose:
        """Return the pose at which a scan's surfaces are kept: a little nearer to the localiser's.

        The scans that follow are aligned with those, so that drift cannot add up.
        """
        if self.is_small or self._jumped:
            return aligned
        offset = np.subtract(given, aligned)
        offset[2] = math.remainder(offset[2], math.tau)
        limits = np.array((MAX_PULL, MAX_PULL, MAX_TWIST))
        self._offset += SMOOTHING * (offset.clip(-10.0 * limits, 10.0 * limits) - self._offset)
        reach = np.linalg.norm(scan.points(), axis=1)
        limits *= min(np.quantile(reach, 0.8) / OPEN_VIEW, 1.0) ** 2 if len(reach) else 0.0
        x, y, yaw = (np.clip(PULL * self._offset, -limits, limits) + aligned).tolist()
        return x, y, yaw

    def add(self, aligned: Pose, given: Pose, merged: bool) -> Shift | None:
        """Take a match, and say if the map must move."""
        self._start = self._start or aligned
        self.is_small &= math.dist(self._start[:2], aligned[:2]) < SMALL
        if self._is_jump(aligned, given, merged):
            self._pairs.clear()
            self._jumped, self._count = True, 0
        elif not merged and self._count >= MIN_POSES:
            return None
        self._pairs.append((aligned, given))
        self._count += 1
        if self._count % MIN_POSES or not (self.is_small or self._jumped):
            return None
        self._jumped &= self._count < WINDOW // 2
        if shift := self._best_shift():
            self._pairs = deque(((shift.of(ours), theirs) for ours, theirs in self._pairs), WINDOW)
            self._start = shift.of(self._start)
        return shift

    def _is_jump(self, aligned: Pose, given: Pose, merged: bool) -> bool:
        if not self._pairs:
            return False
        last_aligned, last_given = self._pairs[-1]
        jump = apart(step_between(last_aligned, aligned), step_between(last_given, given))
        # A localiser that has jumped as far twice before is merely rough.
        least = max(SMALL_JUMP if self.is_small else JUMP, 3.0 * self._jumps[0])
        if jump > least or merged:
            self._jumps = sorted([*self._jumps, jump])[1:]
        return jump > least

    def _best_shift(self) -> Shift | None:
        poses = np.array(self._pairs)
        places, arms = poses[..., 0] + 1j * poses[..., 1], ARM * np.exp(1j * poses[..., 2])
        ours, theirs = np.concatenate((places - arms, places + arms)).T
        centre, target = complex(ours.mean()), complex(theirs.mean())
        turn = cmath.phase(((theirs - target) * (ours - centre).conj()).sum())
        moved = (ours - centre) * cmath.exp(1j * turn) + target
        if abs(moved - ours).mean() < max(TOLERANCE, 0.3 * abs(moved - theirs).mean()):
            return None
        return Shift.between((centre.real, centre.imag, 0.0), (target.real, target.imag, turn))
