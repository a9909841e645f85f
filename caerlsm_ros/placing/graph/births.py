"""Finds the scan and the mount that belong to each new node, in whatever order they come."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.extraction import extract_segments
from caerlsm_ros.core.geometry import Floats, Pose, transform
from caerlsm_ros.core.scan import Scan
from caerlsm_ros.placing.counters import Counters
from caerlsm_ros.placing.graph.scan_buffer import ScanBuffer
from caerlsm_ros.records.types import Mount, StampedScan

MAX_WAITING = 2000
MAX_MOUNTS = 64
JUMP_NS = 1_000_000_000
"""Stamps that go back by more than this mean that a bag or a simulator started over."""
SCAN_PATIENCE_NS = 10_000_000_000
"""A scan is given up once one that is this much newer has come."""


@dataclass(eq=False)
class Birth:
    """A node on its way into the map: the base's pose when it was made, and what it saw."""

    stamp_ns: int
    pose: Pose
    stamped: StampedScan | None = None
    from_tf: bool = False
    announced: int | None = None
    """The id that a `new_node_event` gave it."""
    scan: Scan | None = None
    """As an upright laser would report it; None until both scan and mount are known."""
    mount: Pose = (0.0, 0.0, 0.0)
    segments: Floats = field(default_factory=lambda: np.empty((0, 2, 2)))
    """What it saw, in the base frame."""
    row: int | None = None
    """Its place in the map's table of nodes, once it has one."""
    merged: bool = False

    @property
    def place(self) -> tuple[float, float]:
        return self.pose[0], self.pose[1]


class ScanFinder:
    """Completes births, and calls `on_complete` with each."""

    def __init__(
        self, config: Config, counters: Counters, on_complete: Callable[[Birth], None]
    ) -> None:
        self._config, self._counters, self._on_complete = config, counters, on_complete
        self._given_mount = None
        if config.laser_mount:
            x, y, yaw = config.laser_mount
            self._given_mount = Mount("", (x, y, yaw))
        self._mounts: dict[str, Mount] = {}
        self._buffer: ScanBuffer | None = None
        self._without_scan: dict[int, Birth] = {}
        self._without_mount: list[Birth] = []
        self._scans_before_jump = 0
        self._newest_birth_ns = 0

    def add_birth(self, birth: Birth) -> None:
        # The old scans are needed until the poses, which lag, have jumped back too.
        if self._buffer and birth.stamp_ns < self._newest_birth_ns - JUMP_NS:
            self._buffer.forget(self._scans_before_jump)
        self._newest_birth_ns = birth.stamp_ns
        found = [birth.stamped] if birth.stamped else []
        if not found and self._buffer:
            found = self._buffer.find(birth.stamp_ns)
        if _disagree(found) or (not found and birth.stamp_ns in self._without_scan):
            self._counters.dropped_in_doubt += 1
        elif found:
            self._complete(birth, found[0])
        else:
            self._without_scan[birth.stamp_ns] = birth
            if len(self._without_scan) > MAX_WAITING:
                self._give_up_oldest()

    def add_scan(self, stamped: StampedScan) -> bool:
        """Keep a scan, and say whether a birth was waiting for it."""
        self._buffer = self._buffer or ScanBuffer()
        self._buffer.add(stamped)
        waiting = self._without_scan
        if birth := waiting.pop(stamped.stamp_ns, None):
            self._complete(birth, stamped)
        while waiting and next(iter(waiting)) < stamped.stamp_ns - SCAN_PATIENCE_NS:
            self._give_up_oldest()
        return birth is not None

    def add_mount(self, mount: Mount) -> None:
        self._mounts[mount.frame_id] = mount
        if len(self._mounts) > MAX_MOUNTS:
            del self._mounts[next(iter(self._mounts))]
        waiting, self._without_mount = self._without_mount, []
        for birth in waiting:
            assert birth.stamped
            self._complete(birth, birth.stamped)

    def time_jumped(self) -> None:
        """Note that the scans' stamps are about to be used again."""
        self._scans_before_jump = self._buffer.written if self._buffer else 0

    def give_up(self, on: Callable[[Birth], bool] = lambda _: True) -> None:
        """Stop waiting, for all births or for those chosen."""
        without_scan = {t: birth for t, birth in self._without_scan.items() if not on(birth)}
        without_mount = [birth for birth in self._without_mount if not on(birth)]
        self._counters.dropped_no_scan += len(self._without_scan) - len(without_scan)
        self._counters.dropped_no_mount += len(self._without_mount) - len(without_mount)
        self._without_scan, self._without_mount = without_scan, without_mount

    def _give_up_oldest(self) -> None:
        del self._without_scan[next(iter(self._without_scan))]
        self._counters.dropped_no_scan += 1

    def _complete(self, birth: Birth, stamped: StampedScan) -> None:
        mount = self._given_mount or self._mounts.get(stamped.frame_id)
        if mount is None:
            birth.stamped = stamped
            self._without_mount.append(birth)
            if len(self._without_mount) > MAX_WAITING:
                del self._without_mount[0]
                self._counters.dropped_no_mount += 1
            return
        scan = stamped.scan
        if mount.upside_down:
            scan = scan.mirrored() if birth.from_tf else _reversed(scan)
        birth.stamped, birth.mount, birth.scan = None, mount.pose, scan
        if not birth.from_tf:
            ends = extract_segments(scan, self._config).reshape(-1, 2, 2)
            birth.segments = transform(mount.pose, ends)
        self._on_complete(birth)


def _reversed(scan: Scan) -> Scan:
    """Turn a scan over as slam_toolbox does: its poses hold only for scans turned this way.

    It differs from a true mirror image when the field of view is not symmetric.
    """
    return Scan(
        scan.ranges[::-1], scan.angle_min, scan.angle_increment, scan.range_min, scan.range_max
    )


def _disagree(scans: list[StampedScan]) -> bool:
    """Say whether one laser gave different scans the same stamp."""
    return any(
        other.frame_id == scans[0].frame_id
        and not np.array_equal(other.scan.ranges, scans[0].scan.ranges, equal_nan=True)
        for other in scans[1:]
    )
