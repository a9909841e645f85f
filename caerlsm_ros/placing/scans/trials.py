"""Tries how a lidar's beams may differ from what its scans claim, on pairs of scans."""

from typing import NamedTuple

import numpy as np

from caerlsm_ros.core.deskewing import deskewed
from caerlsm_ros.core.geometry import Floats, Pose
from caerlsm_ros.core.scan import Scan
from caerlsm_ros.core.surfaces import FAR, Surfaces
from caerlsm_ros.placing.scans.motion import STILL, scaled, step_between

SWEEPS = np.arange(-9, 10, 2) / 8.0
"""Scan periods from the first beam to the last. Zero is left out, since resampling smooths a
scan's noise: each sweep is judged against its opposite, which is smoothed as much."""
SPACINGS = np.array([0.5, 0.6, 0.67, 0.75, 0.83, 0.91, 1.1, 1.2, 1.33, 1.5, 1.7, 2.0])
"""The true angle between beams, over the claimed one."""
MIN_TRIALS = 4
SURE = 4.0
"""Standard errors by which a candidate must fit better."""
MIN_GAIN = 0.01


class Moving(NamedTuple):
    """A scan, the laser's pose, and the step that the laser then made in one scan period."""

    scan: Scan
    pose: Pose
    velocity: Pose


class BeamTrials:
    """A wrong model bends two scans differently if the laser turned between them."""

    def __init__(self, max_range: float) -> None:
        self.sweep = 0.0
        """In scan periods; negative if the last beam is measured first."""
        self.spacing = 1.0
        self._surfaces = Surfaces(max_range)
        self._fits: list[list[float]] = []

    def __len__(self) -> int:
        return len(self._fits)

    def run(self, first: Moving, second: Moving) -> None:
        """Match the two scans under every candidate, and judge all the trials so far."""
        x, y, turn = step_between(first.pose, second.pose)
        fits = []
        for sweep in SWEEPS.tolist():
            pair = [deskewed(one.scan, scaled(one.velocity, sweep)) for one in (first, second)]
            fits.append(self._match(pair, (x, y, turn)))
        for spacing in SPACINGS.tolist():
            pair = [_spread(one.scan, spacing) for one in (first, second)]
            fits.append(self._match(pair, (x, y, turn * spacing)))
        self._fits.append(fits)
        if len(self) >= MIN_TRIALS:
            self._judge(np.array(self._fits))

    def _match(self, pair: list[Scan], guess: Pose) -> float:
        self._surfaces.clear()
        self._surfaces.add_scan(pair[0], STILL)
        return self._surfaces.locate(pair[1], guess, FAR).fit

    def _judge(self, fits: Floats) -> None:
        means, count = fits.mean(axis=0), len(SWEEPS)
        sweep, spacing = int(means[:count].argmax()), int(means[count:].argmax())
        self.sweep, self.spacing = 0.0, 1.0
        if _surely_positive(fits[:, count + spacing] - fits[:, sweep]):
            self.spacing = float(SPACINGS[spacing])
        elif means[sweep] > means[count + spacing] and _surely_positive(
            fits[:, sweep] - fits[:, count - 1 - sweep]
        ):
            middle = min(max(sweep, 1), count - 2)
            before, at, after = means[middle - 1 : middle + 2]
            bend = 2.0 * at - before - after
            offset = 0.5 * (after - before) / bend if bend > 0.0 else sweep - middle
            peak = np.clip(SWEEPS[middle] + offset * (SWEEPS[1] - SWEEPS[0]), -1.0, 1.0)
            self.sweep = float(peak) if abs(peak) > SWEEPS[count // 2] else 0.0


def _surely_positive(gains: Floats) -> bool:
    return bool(gains.mean() > max(MIN_GAIN, SURE * gains.std(ddof=1) / np.sqrt(len(gains))))


def _spread(scan: Scan, factor: float) -> Scan:
    """Widen the fan of beams about its middle."""
    step = scan.angle_increment
    first = scan.angle_min + 0.5 * (1.0 - factor) * step * (len(scan.ranges) - 1)
    wider = max(min(step * factor, np.pi), -np.pi)
    return Scan(scan.ranges, first, wider, scan.range_min, scan.range_max)
