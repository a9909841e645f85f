"""The way from one node to the next, tracked in the frame of the first."""

import math
from collections.abc import Iterable
from dataclasses import replace

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import Pose
from caerlsm_ros.core.surfaces import Surfaces
from caerlsm_ros.placing.scans.motion import LEVER, STILL, advanced, apart, step_between
from caerlsm_ros.placing.scans.tracking import ScanTracker
from caerlsm_ros.records.stamps import SECOND
from caerlsm_ros.records.types import Keyframe

REACH = 1.5
"""Metres from the node. By then slam_toolbox has made the next, unless it lags or has stopped."""
MIN_FIT = 0.25
MAX_MISCLOSURE = 0.35
"""Metres by which the tracked end of a leg may misplace a scan's points, against the next node."""
SAME_VIEW = 0.5
"""Of the keyframes' spacing. The odometry has chosen the scans, and may overstate a step."""
SIGHTINGS = 3
"""A robot that stands maps its view this often, since one sighting makes no wall."""
REST_NS = SECOND // 5
REST_DISTANCE = 0.02


class Leg:
    """Poses are the base's, in the frame of the node that the leg starts from."""

    def __init__(
        self, config: Config, tracker: ScanTracker, start: Keyframe, submap: Iterable[Keyframe]
    ) -> None:
        self.is_lost = False
        self._config, self._tracker = config, tracker
        self._surfaces = tracker.surfaces = Surfaces(config.max_range)
        for keyframe in submap:
            self._remember(keyframe)
        self._views = [(start.mount, STILL)]
        self._held: list[Keyframe] = []
        self._rest = self._view_ns = start.stamp_ns
        self._rest_pose, self._rests = STILL, False

    def look(self, scan: Keyframe, odometry: Pose | None) -> None:
        """Track a scan, and hold it if it shows a new view."""
        pose, fit = self._tracker.track(scan.scan, scan.stamp_ns, odometry, scan.mount)
        self.is_lost = math.hypot(pose[0], pose[1]) > REACH
        if math.dist(pose[:2], self._rest_pose[:2]) > REST_DISTANCE:
            self._rest, self._rest_pose = scan.stamp_ns, pose
        self._rests = scan.stamp_ns - self._rest >= REST_NS
        times = SAME_VIEW if odometry else 1.0
        seen = sum(
            m == scan.mount and are_alike(at, pose, self._config, times) for m, at in self._views
        )
        again = self._rests and seen < SIGHTINGS and scan.stamp_ns - self._view_ns >= REST_NS
        if fit >= self._needed_fit(scan) and not self.is_lost and (again or not seen):
            self._views.append((scan.mount, pose))
            self._view_ns = scan.stamp_ns
            self._held.append(replace(scan, pose=pose))
            self._remember(self._held[-1])

    def release(self, even_on_the_move: bool = False) -> list[Keyframe]:
        """Give the held scans if the robot stays in one place: then no node will come for them."""
        if not (self._rests or even_on_the_move):
            return []
        held, self._held = self._held, []
        return held

    def close(self, end: Keyframe, odometry: Pose | None) -> list[Keyframe]:
        """Give the held scans, bent to meet the next node; none if the two ends disagree."""
        tracked, _ = self._tracker.track(end.scan, end.stamp_ns, odometry, end.mount)
        if apart(tracked, end.pose) > MAX_MISCLOSURE:
            return []
        error = advanced(end.pose, step_between(tracked, STILL))
        closed = []
        for held in self._held:
            come, to_go = apart(STILL, held.pose), apart(held.pose, tracked)
            if held.stamp_ns > end.stamp_ns or (held.mount == end.mount and to_go < 0.02 * LEVER):
                continue
            share, (x, y, yaw) = come / max(come + to_go, 1e-9), held.pose
            to_x, to_y, _ = advanced(error, held.pose)
            pose = x + share * (to_x - x), y + share * (to_y - y), yaw + share * error[2]
            closed.append(replace(held, pose=pose))
        return closed

    def _needed_fit(self, scan: Keyframe) -> float:
        """Another lidar may share no view with the node's; it then goes by the motion so far."""
        return MIN_FIT if scan.mount == self._views[0][0] else 0.0

    def _remember(self, keyframe: Keyframe) -> None:
        self._surfaces.add_scan(keyframe.scan, advanced(keyframe.pose, keyframe.mount))


def are_alike(first: Pose, second: Pose, config: Config, times: float = 1.0) -> bool:
    """Say whether two poses are too near each other for both to be keyframes."""
    turn = abs(math.remainder(first[2] - second[2], math.tau))
    # Even where every scan is to be a keyframe, the matcher's noise is no new view.
    distance = max(times * config.keyframe_distance, REST_DISTANCE)
    angle = max(times * math.radians(config.keyframe_angle_deg), REST_DISTANCE / LEVER)
    return math.dist(first[:2], second[:2]) <= distance and turn <= angle
