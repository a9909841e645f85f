"""A robot's lasers, one for each frame in its scans: where they sit, and which are of use."""

import math
from collections.abc import Iterator

from caerlsm_ros.core.config import Config
from caerlsm_ros.placing.frames.levelling import LEVEL, MAX_TILT, tilt_of
from caerlsm_ros.placing.frames.routes import Routes
from caerlsm_ros.placing.frames.timing import Timing
from caerlsm_ros.placing.frames.tree import Route, Tree
from caerlsm_ros.records.stamps import SECOND
from caerlsm_ros.records.transforms import Transform
from caerlsm_ros.records.types import StampedScan

MAX_LASERS = 64
SAME_PLACE = 0.03
SAME_DIRECTION = math.radians(10.0)


class Laser:
    def __init__(self, first: StampedScan, is_extra: bool) -> None:
        self.frame, self.is_extra = first.frame_id, is_extra
        self.timing = Timing(self.frame)
        self.mount: Transform | None = None
        """Where it sat on the base at first."""
        self.links: Route = []
        self.tilt = 0.0
        self.has_nodded = False
        """Whether its moving mount has ever tilted it."""
        self.twin: Laser | None = None
        """Another echo or layer of the same lidar, which is used instead."""
        self._heard_ns: int | None = None
        scan = first.scan
        self._middle = scan.angle_min + scan.angle_increment * (len(scan.ranges) - 1) / 2

    def hear(self, arrival_ns: int) -> bool:
        """Note that a scan came, and say whether it adds to what the other lasers give."""
        self._heard_ns = arrival_ns
        twin_ns = self.twin._heard_ns if self.twin else None
        return not self.twin or (twin_ns is not None and arrival_ns - twin_ns > SECOND)

    def looks_like(self, other: "Laser") -> bool:
        if not (self.mount and other.mount):
            return False
        turn = self.mount.yaw + self._middle - other.mount.yaw - other._middle
        apart = math.dist(self.mount.translation, other.mount.translation)
        return apart <= SAME_PLACE and abs(math.remainder(turn, math.tau)) <= SAME_DIRECTION


class Lasers:
    def __init__(self, config: Config, tree: Tree) -> None:
        self.by_frame: dict[str, Laser] = {}
        self.is_assumed = False
        """Whether the first laser stands in for the base, since TF has none of them."""
        self._config, self._tree = config, tree
        self._base = ""

    def __iter__(self) -> Iterator[Laser]:
        return iter(self.by_frame.values())

    def add(self, scan: StampedScan, is_extra: bool) -> Laser:
        if len(self.by_frame) == MAX_LASERS:
            raise ValueError(f"the scans have more than {MAX_LASERS} frames")
        return self.by_frame.setdefault(scan.frame_id, Laser(scan, is_extra))

    def mount_on(self, base: str, routes: Routes, may_assume: bool) -> None:
        """Find each laser's mount, and of those that are one lidar choose the most level."""
        self._base = base
        for laser in self:
            links = routes.to_laser(base, laser.frame)
            if self._config.laser_mount and not laser.is_extra:
                laser.links, laser.mount = [], Transform.planar(*self._config.laser_mount)
            else:
                laser.links = links or []
                laser.mount = None if links is None else self._tree.first_value(links)
        self.is_assumed = may_assume and not any(laser.mount for laser in self)
        if self.is_assumed and self.by_frame:
            next(iter(self)).mount = Transform()
        chosen: list[Laser] = []
        for laser in self:
            laser.tilt = tilt_of(laser.mount) if laser.mount else 0.0
        for laser in sorted(self, key=lambda laser: round(laser.tilt, 3)):
            laser.twin = next((other for other in chosen if laser.looks_like(other)), None)
            if not laser.twin:
                chosen.append(laser)

    def notes(self) -> list[str]:
        """Say what was assumed, corrected or left out; lasers with one cause share a line."""
        if not any(laser.mount for laser in self):
            return []
        timings = [note for laser in self for note in laser.timing.notes()]
        frames: dict[str, list[str]] = {}
        for laser in self:
            if note := self._note(laser):
                frames.setdefault(note, []).append(laser.frame)
        return [f"the scans in {', '.join(each)} {note}" for note, each in frames.items()] + timings

    def _note(self, laser: Laser) -> str:
        if not laser.mount:
            return f"were left out: no transform leads from {self._base} to them"
        if laser.twin and self._config.laser_mount and not laser.is_extra:
            return f"were left out: laser_mount holds for one frame, {laser.twin.frame}"
        if laser.twin:
            kind = "tilted layers" if laser.tilt > laser.twin.tilt + LEVEL / 10 else "echoes"
            return f"were left out: they are further {kind} of the lidar in {laser.twin.frame}"
        tilted = f"TF has the laser tilted by {math.degrees(laser.tilt):.0f} degrees"
        if laser.tilt > MAX_TILT:
            return f"were left out: {tilted}, and walls need a horizontal sweep"
        if laser.tilt > LEVEL:
            return f"were levelled, less their returns from floor and ceiling: {tilted}"
        if laser.has_nodded:
            return (
                "were levelled, less their returns from floor and ceiling, whenever TF tilted them"
            )
        for link, _ in laser.links:
            if link in self._tree.disputed - self._tree.changing:
                return (
                    f"have two mounts, as two nodes publish {link.parent} to {link.child}; "
                    "that on /tf_static was taken, so stop the other"
                )
        if self.is_assumed:
            return (
                "have no mount in TF, so the laser stands for the base; "
                "if it sits elsewhere, set laser_mount to x, y and yaw, such as [0.2, 0.0, 0.0]"
            )
        if laser.links and laser.frame not in laser.links[-1][0]:
            link, forward = laser.links[-1]
            return f"have no mount in TF, so that of {link[forward]} was taken"
        return ""
