"""Tries how a lidar's beams may differ from what its scans claim, on pairs of scans."""

from typing import NamedTuple

import numpy as np

from caerlsm_ros.core.deskewing import deskewed
from caerlsm_ros.core.geometry import Floats, Pose, transform, wrap
from caerlsm_ros.core.scan import Scan
from caerlsm_ros.core.surfaces import FAR, Surfaces
from caerlsm_ros.placing.scans.motion import STILL, scaled, step_between

SWEEPS = np.arange(-9, 10, 2) / 8.0
"""Scan periods from the first beam to the last. Zero is left out, since resampling smooths a
scan's noise: each sweep is judged against its opposite, which is smoothed as much."""
SPACINGS = 1.02 ** np.arange(-45, 46)
"""The true angle between beams, over the claimed one."""
MIN_SPACING_ERROR = 0.06
CHORD = 0.3
"""Radians between the three returns that are asked to lie on a line."""
STRAIGHT = 0.03
"""Metres."""
FULL_CIRCLE = 6.1
MIN_COMMON = 0.4
MIN_TRIALS = 6
SURE = 4.0
"""Standard errors by which a candidate must fit better."""
MIN_GAIN = 0.02
"""Of fit. With less, a sweep does little harm, and its length cannot be told."""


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
        self.in_doubt = True
        """Whether more trials may well show a sweep."""
        self._surfaces = Surfaces(max_range)
        self._fits: list[list[float]] = []
        self._votes = np.zeros(len(SPACINGS))

    def __len__(self) -> int:
        return len(self._fits)

    def run(self, first: Moving, second: Moving) -> None:
        """Match the two scans under every candidate, and judge all the trials so far."""
        if len(self) % 2:  # in turns, or a candidate would gain by shrinking the second scan
            first, second = second, first
        x, y, turn = step_between(first.pose, second.pose)
        common = _common_part(first, second)
        if common is None:
            return
        spacing = self._straightest_spacing(second.scan)
        second, fits = second._replace(scan=common), []
        for sweep in SWEEPS.tolist():
            pair = [deskewed(one.scan, scaled(one.velocity, sweep)) for one in (first, second)]
            fits.append(self._match(pair, (x, y, turn)))
        pair = [_spread(one.scan, spacing) for one in (first, second)]
        fits.append(self._match(pair, (x, y, turn * spacing)))
        self._fits.append(fits)
        if len(self) >= MIN_TRIALS:
            self._judge(np.array(self._fits), spacing)

    def _straightest_spacing(self, scan: Scan) -> float:
        """Return the spacing at which the walls seen so far are straight; 1 unless it is clear."""
        self._votes += _straight_triples(scan, self._surfaces.max_range)
        best, claimed = int(self._votes.argmax()), len(SPACINGS) // 2
        clear = 0 < best < len(SPACINGS) - 1 and self._votes[best] > 1.2 * self._votes[claimed]
        return (
            float(SPACINGS[best]) if clear and abs(SPACINGS[best] - 1) > MIN_SPACING_ERROR else 1.0
        )

    def _match(self, pair: list[Scan], guess: Pose) -> float:
        self._surfaces.clear()
        self._surfaces.add_scan(pair[0], STILL)
        return self._surfaces.locate(pair[1], guess, FAR).fit

    def _judge(self, fits: Floats, spacing: float) -> None:
        means, count = fits.mean(axis=0), len(SWEEPS)
        sweep = int(means[:count].argmax())
        gains = fits[:, sweep] - fits[:, count - 1 - sweep]
        # A verdict, once reached, needs less to stand.
        needed = (1.0 if self.sweep else SURE) * gains.std(ddof=1) / np.sqrt(len(gains))
        over_none = means[sweep] - means[count // 2 - 1 : count // 2 + 1].max()
        is_sure = gains.mean() > max(MIN_GAIN, needed)
        is_sure &= over_none > (0.0 if self.sweep else 0.5 * MIN_GAIN)
        self.sweep, self.spacing = 0.0, 1.0
        is_flat = len(self) < 3 * MIN_TRIALS and np.ptp(means[:count]) < 2.0 * MIN_GAIN
        is_hinted = gains.mean() > 0.5 * MIN_GAIN or is_flat
        self.in_doubt = bool(is_hinted and not is_sure)
        if spacing != 1.0 and means[count] > means[sweep]:
            self.spacing = spacing
        elif is_sure:
            middle = min(max(sweep, 1), count - 2)
            before, at, after = means[middle - 1 : middle + 2]
            bend = 2.0 * at - before - after
            offset = 0.5 * (after - before) / bend if bend > 0.0 else sweep - middle
            peak = np.clip(SWEEPS[middle] + offset * (SWEEPS[1] - SWEEPS[0]), -1.0, 1.0)
            self.sweep = float(peak) if abs(peak) > SWEEPS[count // 2] else 0.0


def _common_part(first: Moving, second: Moving) -> Scan | None:
    """Return what both lasers faced of the second scan, or None if that is little.

    Otherwise a candidate would gain by bending the two fans into more overlap.
    """
    fan, scan = first.scan, second.scan
    width = fan.angle_increment * len(fan.ranges)
    if abs(width) > FULL_CIRCLE:
        return scan
    ranges = np.where(scan.ranges < scan.range_max, np.maximum(scan.ranges, 0.0), 0.0)
    angles = scan.angle_min + scan.angle_increment * np.arange(len(ranges))
    points = ranges[:, None] * np.column_stack((np.cos(angles), np.sin(angles)))
    x, y = transform(step_between(first.pose, second.pose), points).T
    bend = 0.5 * SWEEPS[-1] * (abs(first.velocity[2]) + abs(second.velocity[2]))
    faced = (
        abs(wrap(np.arctan2(y, x) - fan.angle_min - 0.5 * width)) < 0.5 * abs(width) - bend - 0.1
    )
    if not len(faced) or faced.mean() < MIN_COMMON:
        return None
    return Scan(
        ranges * faced, scan.angle_min, scan.angle_increment, scan.range_min, scan.range_max
    )


def _straight_triples(scan: Scan, max_range: float) -> Floats:
    """Count, for each spacing, the triples of returns that it puts on a line."""
    gap = max(round(CHORD / max(abs(scan.angle_increment), 1e-9)), 1)
    valid = (scan.ranges >= max(scan.range_min, 0.1)) & (
        scan.ranges < min(scan.range_max, max_range)
    )
    inverse = 1.0 / np.where(valid, scan.ranges, np.nan)
    every = 1 + len(inverse) // 200
    middle, outer = inverse[gap:-gap:every], (inverse[: -2 * gap] + inverse[2 * gap :])[::every]
    # Along a line, the inverse of the range is a sine of the angle.
    expected = 2.0 * np.cos(SPACINGS[:, None] * gap * scan.angle_increment) * middle
    off = (outer - expected) / middle**2 / STRAIGHT
    return np.asarray(np.nansum(1.0 / (1.0 + off**2), axis=1))


def _spread(scan: Scan, factor: float) -> Scan:
    """Widen the fan of beams about its middle."""
    step = scan.angle_increment
    first = scan.angle_min + 0.5 * (1.0 - factor) * step * (len(scan.ranges) - 1)
    wider = max(min(step * factor, np.pi), -np.pi)
    return Scan(scan.ranges, first, wider, scan.range_min, scan.range_max)
