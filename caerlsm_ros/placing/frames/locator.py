"""Scans and transforms in, records out. The node and the bag reader both drive this."""

from dataclasses import replace

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import Pose
from caerlsm_ros.placing.frames.chains import Chains, Poses
from caerlsm_ros.placing.frames.lasers import Laser, Lasers
from caerlsm_ros.placing.frames.levelling import LEVEL, MAX_TILT, levelled, tilt_of
from caerlsm_ros.placing.frames.link_history import History
from caerlsm_ros.placing.frames.lookup import Buffer
from caerlsm_ros.placing.frames.timing import Arrival
from caerlsm_ros.placing.frames.tree import Route, Tree
from caerlsm_ros.placing.frames.waiting import WaitingScans
from caerlsm_ros.records.messages import mount_record
from caerlsm_ros.records.transforms import StampedTransform, Transform
from caerlsm_ros.records.types import LocatedScan, Record, StampedScan

MAX_EARLY = 200
"""So many scans from before the odometry began may be left out."""
READ_ANYWAY = 13
"""One in so many other TF messages is read, to learn of new links."""


class Locator:
    """Gives each scan its mount and, once TF has got to its time, the base's pose.

    While a graph may need them, scans also pass straight through. `located` and `missed` count
    the scans for which TF had a pose, and had none.
    """

    def __init__(self, config: Config, tree: Tree, history: type[History] = History) -> None:
        self.located = self.missed = 0
        self.may_assume_mount = False
        self.lasers = Lasers(config, tree)
        self.chains = Chains(config, tree, self.lasers, Poses.MAP, False)
        self._config, self._tree, self._buffer = config, tree, Buffer(tree, history)
        self._poses, self._for_graph = Poses.MAP, False
        self._revision, self._skipped = -1, 0
        self._mounts: dict[str, Transform] = {}
        self._waiting = WaitingScans(self._buffer)
        self._out: list[Record] = []

    @property
    def needs_no_poses(self) -> bool:
        """Whether a scan that TF has no pose for is passed on, to be aligned."""
        return self._config.align and self._poses is not Poses.MAP

    def follow(self, poses: Poses, *, for_graph: bool, may_assume_mount: bool = False) -> None:
        if poses is not self._poses:
            self._waiting.take_all()
        self._poses, self._for_graph, self.may_assume_mount = poses, for_graph, may_assume_mount
        self._choose()

    def introduce(self, scan: StampedScan, is_extra: bool = False) -> Laser:
        """Learn of a laser from its first scan. An extra one is on a further topic."""
        laser = self.lasers.by_frame.get(scan.frame_id)
        if laser is None:
            laser = self.lasers.add(scan, is_extra)
            self._choose()
        return laser

    def can_skip(self, serialised: bytes) -> bool:
        """Say whether a TFMessage is not worth reading. Most are about wheels and joints."""
        if self.chains.names is None or any(map(serialised.__contains__, self.chains.names)):
            return False
        self._skipped += 1
        return self._tree.is_complete or self._skipped % READ_ANYWAY != 0

    def add_transforms(
        self, transforms: list[StampedTransform], arrival_ns: int, static: bool = False
    ) -> list[Record]:
        """Take the transforms of one message; raise ValueError for a link of ours that is bad."""
        route = self.chains.route
        if not self._tree.is_complete and not (route and route.topic):
            self._tree.learn(transforms, static=static)
            if self._revision != self._tree.revision:
                self._choose()
        if not static:
            self._buffer.add(transforms, arrival_ns)
        return self._release()

    def add_scan(self, scan: StampedScan, arrival_ns: int, is_extra: bool = False) -> list[Record]:
        laser, beside_graph = self.introduce(scan, is_extra), self._poses is Poses.GRAPH
        is_lost = not laser.mount and any(other.mount for other in self.lasers)
        if not laser.hear(arrival_ns) or is_lost:
            return self._release()
        if self._for_graph and not is_extra and laser.tilt <= MAX_TILT:
            self._out.append(_level(scan, laser.mount, laser.tilt))
        if self._config.align or not beside_graph:
            timing, now = laser.timing, self._buffer.time_at(arrival_ns)
            if arrival := timing.take(scan, arrival_ns, now, beside_graph and not is_extra):
                if timing.watcher.jump_back_ns(arrival.scan.stamp_ns):
                    self._locate_all()  # the transforms that they wait for will never come
                self._waiting.add(laser, arrival)
        return self._release()

    def finish(self) -> list[Record]:
        """Give the waiting scans what the transforms so far allow."""
        self._buffer.finish()
        for laser in self.lasers:
            laser.timing.clock.finish()
        self._locate_all()
        return self._release()

    def notes(self) -> list[str]:
        """Say what has been corrected or left out, each cause once."""
        return self.lasers.notes() + self._buffer.notes()

    def _choose(self) -> None:
        self._revision = self._tree.revision
        self.chains = Chains(
            self._config, self._tree, self.lasers, self._poses, self.may_assume_mount
        )
        self._buffer.follow(self.chains.to_base, self.chains.others)
        for laser in self.lasers:
            if laser.mount and self._for_graph:
                self._announce(laser.frame, laser.mount)

    def _announce(self, frame: str, mount: Transform) -> None:
        if self._mounts.get(frame) != mount:
            self._mounts[frame] = mount
            self._out.append(mount_record(frame, *mount))

    def _release(self) -> list[Record]:
        for laser, arrival in self._waiting.take_due(self.chains, self._tree.is_complete):
            self._locate(laser, arrival)
        out, self._out = self._out, []
        return out

    def _locate_all(self) -> None:
        for laser, arrival in self._waiting.take_all():
            self._locate(laser, arrival)

    def _locate(self, laser: Laser, arrival: Arrival) -> None:
        scan, timing = arrival.scan, laser.timing
        route, beside = self.chains.route, self.chains.odometry
        stamp, mount, tilt = timing.time_of(arrival), laser.mount, laser.tilt
        if self.chains.joints:
            mount = self._buffer.at(laser.links, stamp) or mount
            tilt = tilt_of(mount) if mount else 0.0
            laser.has_nodded |= tilt > LEVEL
        if mount is None or tilt > MAX_TILT:
            return
        pose = self._pose(route.links, stamp) if route else None
        self.located += pose is not None
        self.missed += pose is None and (route is not None or self._poses is Poses.MAP)
        # A map that is to lie in the odometry's frame must start where the odometry does.
        is_early = (
            route
            and not self._mounts
            and self.missed <= MAX_EARLY
            and self._buffer.reaches(route.links, stamp)
        )
        if pose is None and (is_early or not self.needs_no_poses):
            return
        # The first laser's clock is the map's.
        if skew := timing.clock.offset_ns - next(iter(self.lasers)).timing.clock.offset_ns:
            scan = replace(scan, stamp_ns=scan.stamp_ns - skew)
        self._announce(scan.frame_id, mount)
        drifts = route is None or route.drifts or self.lasers.is_assumed
        # Until a graph comes, whatever the user calls the map frame is the frame to stay in.
        drifts &= not (self._for_graph and self._poses is Poses.MAP)
        odometry = self._pose(beside.links, stamp) if beside and not drifts else None
        self._out.append(LocatedScan(_level(scan, mount, tilt), pose, drifts, odometry))

    def _pose(self, links: Route, stamp: int) -> Pose | None:
        value = self._buffer.at(links, stamp)
        return value and value.flattened()


def _level(scan: StampedScan, mount: Transform | None, tilt: float) -> StampedScan:
    return replace(scan, scan=levelled(scan.scan, mount)) if mount and tilt > LEVEL else scan
