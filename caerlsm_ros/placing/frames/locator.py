"""Gives each scan its laser's mount and, once TF has got to its stamp, the base's pose."""

from collections import defaultdict, deque
from collections.abc import Iterator

from caerlsm_ros.core.config import Config
from caerlsm_ros.placing.frames.history import History
from caerlsm_ros.placing.frames.routes import PoseRoute, Routes
from caerlsm_ros.placing.frames.tree import Tree, along
from caerlsm_ros.records.messages import mount_record, planar_pose
from caerlsm_ros.records.stamps import SECOND, StampWatcher
from caerlsm_ros.records.transforms import Link, StampedTransform
from caerlsm_ros.records.types import LocatedScan, Mount, StampedScan

MAX_WAIT_NS = 30 * SECOND
MAX_WAITING = 2000
OTHER_CLOCK_NS = 5 * SECOND


def find_mount(tree: Tree, config: Config, routes: Routes, base: str, laser: str) -> Mount | None:
    """Return where a laser sits on the base, if that is known."""
    if config.laser_mount:
        x, y, yaw = config.laser_mount
        return Mount(laser, (x, y, yaw))
    links = routes.between(base, laser)
    return None if links is None else mount_record(laser, *tree.first_value(links))


class Locator:
    """Follows one route through TF. `located` and `missed` count the scans."""

    def __init__(self, tree: Tree, history: type[History] = History) -> None:
        self.located = 0
        self.missed = 0
        self._tree, self._new_history = tree, history
        self._route: PoseRoute | None = None
        self._moving: dict[Link, History] = {}
        self._clocks: dict[Link | None, StampWatcher] = defaultdict(StampWatcher)
        self._waiting: deque[StampedScan] = deque()

    def follow(self, route: PoseRoute | None, moving: set[Link]) -> None:
        """Take poses from this route, on which these links move."""
        self._route = route
        links = [link for link, _ in route.links if link in moving] if route else []
        self._moving = {link: self._moving.get(link) or self._new_history(link) for link in links}

    def add_transforms(self, transforms: list[StampedTransform]) -> Iterator[LocatedScan]:
        """Take the transforms of one message; raise ValueError for a link of ours that is bad."""
        for link, stamped, value in transforms:
            if link in self._moving:
                stamp, checked = self._on_odometry_clock(link, stamped), value.checked()
                if self._clocks[link].jump_back_ns(stamp):  # the old values would mislead
                    self._moving[link] = self._new_history(link)
                self._moving[link].add(stamp, checked)
        yield from self._release()

    def add_scan(self, scan: StampedScan) -> Iterator[LocatedScan]:
        """Take a scan; give those whose poses are known by now."""
        if self._clocks[None].jump_back_ns(scan.stamp_ns):
            yield from self.finish()
        self._waiting.append(scan)
        yield from self._release()

    def finish(self) -> Iterator[LocatedScan]:
        """Give the waiting scans that the transforms so far can locate."""
        while self._waiting:
            yield from self._locate(self._waiting.popleft())

    def _is_correction(self, link: Link) -> bool:
        """Above the odometry's link is a localiser's correction, which holds until the next."""
        return link != next(reversed(self._moving))

    def _on_odometry_clock(self, link: Link, stamp: int) -> int:
        """A localiser on another computer may have another clock; its correction is for now."""
        now = next(reversed(self._moving.values())).newest_ns
        if self._is_correction(link) and now is not None and abs(stamp - now) > OTHER_CLOCK_NS:
            return now
        return stamp

    def _release(self) -> Iterator[LocatedScan]:
        while self._waiting:
            stamp = self._waiting[0].stamp_ns
            overdue = (
                len(self._waiting) > MAX_WAITING
                or abs(self._waiting[-1].stamp_ns - stamp) > MAX_WAIT_NS
            )
            known = self._route and all(each.reaches(stamp) for each in self._moving.values())
            if not (overdue or known):
                return
            yield from self._locate(self._waiting.popleft())

    def _locate(self, scan: StampedScan) -> Iterator[LocatedScan]:
        links = self._route.links if self._route else []
        values = [
            self._moving[link].at(scan.stamp_ns, self._is_correction(link))
            if link in self._moving
            else self._tree.values[link]
            for link, _ in links
        ]
        if not links or None in values:
            self.missed += 1
            return
        self.located += 1
        drifts = bool(self._route and self._route.drifts)
        yield LocatedScan(scan, planar_pose(*along(links, filter(None, values))), drifts)
