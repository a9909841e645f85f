"""Finds by how much a lidar's clock differs from the odometry's.

A scan's stamp is compared with what the odometry's clock read when the scan came. A steady gap is
either an offset or only a slow link. The scans tell which: with the right poses they agree.
"""

import math
import statistics
from collections import deque
from collections.abc import Callable

import numpy as np

from caerlsm_ros.core.geometry import Pose, compose, invert, transform
from caerlsm_ros.core.scan import Scan
from caerlsm_ros.records.stamps import SECOND

NOTICEABLE_NS = SECOND // 4
"""Smaller offsets look like a driver's delay, and are left to alignment."""
HOPELESS_NS = 30 * SECOND
"""No scan is this long on its way."""
COMPARED_GAPS = 20
PAIR_SPACING_NS = 3 * SECOND // 10
MAX_TRIAL_SCANS = 200
AGREEMENT = 0.1
"""Metres."""
DECISIVE = 1.5
"""The lead that ends a trial, in whole scans' worth of returns."""


class LidarClock:
    def __init__(self) -> None:
        self.offset_ns = 0
        """What to take off a stamp to get the odometry's time."""
        self.is_erratic = False
        """Whether the stamps say nothing, so that only the time of arrival can serve."""
        self._usual_gap = 0
        self._odd_gaps: deque[int] = deque(maxlen=COMPARED_GAPS)
        self._trial: deque[tuple[int, Scan]] | None = None
        self._lead, self._was_compared = 0.0, False
        self._odometry_is_on_time = False

    @property
    def is_measuring(self) -> bool:
        """Whether the latest stamps are odd, and a few more will tell why."""
        return 0 < len(self._odd_gaps) < COMPARED_GAPS

    @property
    def is_on_trial(self) -> bool:
        return self._trial is not None

    def observe(self, stamp_ns: int, scan: Scan, arrival_ns: int, odometry_ns: int | None) -> None:
        """Take a scan, with the time of its arrival by our clock and by the odometry's."""
        if odometry_ns is None or abs(stamp_ns - odometry_ns - self._usual_gap) <= NOTICEABLE_NS:
            self._odd_gaps.clear()
        else:
            self._odd_gaps.append(stamp_ns - odometry_ns)
            self._odometry_is_on_time = abs(odometry_ns - arrival_ns) < SECOND
            if not self.is_measuring:
                self._judge_gaps()
        trial = self._trial
        if trial is not None and (not trial or abs(stamp_ns - trial[-1][0]) >= PAIR_SPACING_NS):
            trial.append((stamp_ns, scan))

    def finish(self) -> None:
        """Decide on what there is. Stamps that TF never had poses for cannot be right."""
        self._judge_gaps()
        if self._trial is not None and not self._was_compared:
            self.offset_ns = self._usual_gap

    def _judge_gaps(self) -> None:
        """Judge the odd stamps so far. A backlog gives unsteady gaps, and changes nothing."""
        gaps = sorted(self._odd_gaps)
        if len(gaps) < COMPARED_GAPS // 4 and not (gaps and abs(gaps[0]) > HOPELESS_NS):
            return
        gap, quarter = statistics.median_low(gaps), len(gaps) // 4
        if gaps[-1 - quarter] - gaps[quarter] > NOTICEABLE_NS / 2:
            self.is_erratic = min(map(abs, gaps)) > HOPELESS_NS
            return
        self._odd_gaps.clear()
        self._usual_gap, self._lead, self.is_erratic = gap, 0.0, False
        self._was_compared = False
        likely = abs(gap) > (SECOND if self._odometry_is_on_time else HOPELESS_NS)
        self.offset_ns = gap if likely else 0
        in_doubt = NOTICEABLE_NS < abs(gap) <= HOPELESS_NS
        self._trial = deque(maxlen=MAX_TRIAL_SCANS) if in_doubt else None

    def try_offset(
        self, is_known: Callable[[int], bool], laser_pose: Callable[[int], Pose | None]
    ) -> None:
        """Compare pairs of scans with and without the offset, as far as TF has come."""
        offsets = (self._usual_gap, 0)
        while self._trial and len(self._trial) > 1 and is_known(self._trial[1][0] - min(offsets)):
            (start, first), (end, second) = self._trial.popleft(), self._trial[0]
            shifted, stamped = (
                _agreement(first, laser_pose(start - offset), second, laser_pose(end - offset))
                for offset in offsets
            )
            if not math.isnan(shifted - stamped):
                self._lead, self._was_compared = self._lead + shifted - stamped, True
            if abs(self._lead) > DECISIVE:
                self.offset_ns, self._trial = offsets[self._lead < 0], None


def _agreement(first: Scan, start: Pose | None, second: Scan, end: Pose | None) -> float:
    """Return the share of the second scan's returns that the first saw in the same place."""
    points = second.points()
    if start is None or end is None or not len(points) or len(first.ranges) < 2:
        return math.nan
    x, y = transform(compose(invert(start), end), points).T
    turn = math.tau / abs(first.angle_increment)
    beams = ((np.arctan2(y, x) - first.angle_min) / first.angle_increment + 0.5) % turn
    seen = beams < len(first.ranges)
    errors = first.ranges[beams[seen].astype(int)] - np.hypot(x, y)[seen]
    return float(np.count_nonzero(np.abs(errors) < AGREEMENT) / len(points))
