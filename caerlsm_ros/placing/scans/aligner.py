"""Without a graph: fits each scan to all that was seen before, and picks the ones to merge."""

from collections.abc import Callable, Iterator

import numpy as np

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import Pose
from caerlsm_ros.core.scan import Scan
from caerlsm_ros.core.surfaces import NEAR, Surfaces
from caerlsm_ros.core.walls import WallMap
from caerlsm_ros.placing.scans.anchor import SMALL_JUMP, Anchor, Shift
from caerlsm_ros.placing.scans.interleaving import Interleaver
from caerlsm_ros.placing.scans.lidar import Lidar
from caerlsm_ros.placing.scans.motion import STILL, advanced, apart, step_between
from caerlsm_ros.placing.scans.pending import PendingScan
from caerlsm_ros.placing.scans.resuming import find_again
from caerlsm_ros.placing.scans.tracking import SUSPECT, ScanTracker
from caerlsm_ros.records.types import Keyframe

FITS_ALREADY = 0.015
"""Metres. A given pose that is as near as this to the aligned one stays."""
ASTRAY = 0.5
"""Metres from a localiser's pose, from which that is tried too."""


class Aligner:
    """`drifts` is false for a localiser's poses, true for odometry, and None for a log's."""

    def __init__(self, config: Config, warn: Callable[[str], None], saved: WallMap | None) -> None:
        self.fit = 0.0
        """Of the scan that was matched last."""
        self._warn = warn
        self.surfaces = Surfaces(config.max_range)
        self._tracker = ScanTracker(self.surfaces)
        self._anchor = Anchor()
        self._lidars = Interleaver(config, warn)
        self._first: Pose | None = None
        self._drifts: bool | None = True
        self._saved_pose: Pose | None = None
        self._saved_walls = np.empty((0, 4))
        if saved is not None and len(saved.walls) and len(saved.poses):
            self._saved_walls = saved.walls.segments
            self.surfaces.add_walls(self._saved_walls)
            x, y, yaw = saved.poses[-1].tolist()
            self._saved_pose = x, y, yaw

    def add(self, frame: str, pending: PendingScan, drifts: bool | None) -> list[Keyframe | Shift]:
        if pending.given is not None:
            self._drifts = drifts
        ready = self._lidars.add(frame, pending, timed=drifts is not None)
        return [result for pair in ready for result in self._align(*pair)]

    def finish(self) -> list[Keyframe | Shift]:
        return [result for pair in self._lidars.finish() for result in self._align(*pair)]

    def _align(self, lidar: Lidar, pending: PendingScan) -> Iterator[Keyframe | Shift]:
        stamp_ns, scan = pending.stamp_ns, pending.scan
        driven = pending.odometry and advanced(pending.odometry, pending.mount)
        if not lidar.pacing.wants_match(stamp_ns, driven):
            return
        corrected = lidar.corrected(pending)
        if lidar.pacing.odometry_is_stuck:
            corrected = corrected._replace(odometry=None)
        laser = self._locate(lidar.frame, corrected)
        if self._tracker.is_blind:
            return
        given = corrected.given and advanced(corrected.given, corrected.mount)
        localised = given if self._drifts is False else None
        if given:
            laser = self._reconciled(scan, laser, given)
        merged = lidar.pacing.wants_merge(stamp_ns, driven, laser, self._tracker.surprise > NEAR)
        kept = self._anchor.leaning(laser, localised, scan) if merged and localised else laser
        if merged:
            self.surfaces.add_scan(scan, kept)
            base = pending.given if laser is given and corrected is pending else None
            base = base or advanced(laser, step_between(pending.mount, STILL))
            yield Keyframe(stamp_ns, base, pending.mount, scan)
        shift = self._anchor.add(laser, localised, merged) if localised else None
        if lidar.learn(pending, laser) and len(self._lidars.by_frame) == 1:
            # The laser was turned from its mount, and with it the whole map.
            corrected = lidar.corrected(pending)
            given = corrected.given and advanced(corrected.given, corrected.mount)
            shift, self._anchor = given and Shift.between(laser, given), Anchor()
        self._tracker.pose = advanced(kept, step_between(corrected.mount, STILL))
        if shift:
            yield from self._move(shift)

    def _reconciled(self, scan: Scan, laser: Pose, given: Pose) -> Pose:
        """Choose between the tracked pose and the given one."""
        off = apart(given, laser)
        if off > ASTRAY and self._drifts is False and not self._anchor.is_small:
            # It may have closed a loop, or know better how long a bare corridor is.
            found = self.surfaces.locate(scan, given)
            if found.fit >= SUSPECT * self.fit:
                return found.pose
        return given if off < FITS_ALREADY else laser

    def _locate(self, frame: str, pending: PendingScan) -> Pose:
        """Return the laser's pose."""
        stamp_ns, scan, mount, odometry, given = pending
        if self._first is None:
            self._first = self._first_pose(pending)
            self._tracker.start(self._first, stamp_ns, odometry)
            return advanced(self._first, mount)
        # A recording that starts over, or a robot that was carried, is at one of these.
        places = [given or self._first]
        pose, self.fit = self._tracker.track(scan, stamp_ns, odometry, mount, places, frame)
        return advanced(pose, mount)

    def _first_pose(self, pending: PendingScan) -> Pose:
        given, mount = pending.given, pending.mount
        if self._saved_pose is None:
            return given or STILL
        guesses = [advanced(given, mount)] if given else []
        if self._drifts is not False:
            guesses.insert(0, self._saved_pose)
        found = find_again(self.surfaces, self._saved_walls, pending.scan, guesses)
        if found is None and self._drifts is not False:
            self._warn(
                "The first scan matches the saved map neither where that ended nor where the "
                "odometry says; start the robot where it stopped, or run a localiser"
            )
        return advanced(found or guesses[-1], step_between(mount, STILL))

    def _move(self, shift: Shift) -> Iterator[Shift]:
        pose = shift.of(self._tracker.pose)
        if self._saved_pose is None:
            self.surfaces.move(shift.origin)
            self._first = self._first and shift.of(self._first)
            yield shift
        elif apart(pose, self._tracker.pose) > SMALL_JUMP:
            # A saved map stays where it is: the robot is what the localiser has moved.
            self.surfaces.clear()
            self.surfaces.add_walls(self._saved_walls)
        else:
            return
        self._tracker.pose = pose
        for lidar in self._lidars.by_frame.values():
            lidar.move(shift)
