"""Finds the scan and the mount that belong to each new node, in whatever order they come."""

from collections.abc import Callable
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.extraction import Extractor
from caerlsm_ros.core.geometry import Floats, transform
from caerlsm_ros.core.scan import Scan
from caerlsm_ros.placing.counters import Counters
from caerlsm_ros.placing.graph.node import MAX_WAITING, Node
from caerlsm_ros.placing.graph.scan_buffer import ScanBuffer
from caerlsm_ros.placing.mounts import Mounts
from caerlsm_ros.records.stamps import SECOND, StampWatcher
from caerlsm_ros.records.types import Keyframe, StampedScan

SCAN_PATIENCE_NS = 10 * SECOND
"""A scan is given up once one that is this much newer has come."""


class NodeScan(NamedTuple):
    keyframe: Keyframe
    segments: Floats
    """(n, 2, 2): what it saw, in the base frame."""


class ScanFinder:
    """Each `add` returns the nodes that it completed, for which `scan_of` then has an answer."""

    def __init__(self, config: Config, mounts: Mounts, counters: Counters) -> None:
        self._extractor, self._mounts, self._counters = Extractor(config), mounts, counters
        self._buffer: ScanBuffer | None = None
        self._without_scan: dict[int, Node] = {}
        self._without_mount: list[tuple[Node, StampedScan]] = []
        # A scan is kept for as long as anything still waits to place its node.
        self._found: WeakKeyDictionary[Node, NodeScan] = WeakKeyDictionary()
        self._scans_before_jump = 0
        self._node_stamps = StampWatcher()

    def scan_of(self, node: Node) -> NodeScan | None:
        return self._found.get(node)

    def add_node(self, node: Node) -> list[Node]:
        # The old scans are needed until the poses, which lag, have jumped back too.
        if self._node_stamps.jump_back_ns(node.stamp_ns) and self._buffer:
            self._buffer.forget(self._scans_before_jump)
        found = self._buffer.find(node.stamp_ns) if self._buffer else []
        if _disagree(found) or (not found and node.stamp_ns in self._without_scan):
            self._counters.dropped_in_doubt += 1
        elif found:
            return self._complete(node, found[0])
        else:
            self._without_scan[node.stamp_ns] = node
            if len(self._without_scan) > MAX_WAITING:
                self._give_up_oldest()
        return []

    def add_scan(self, stamped: StampedScan) -> list[Node]:
        self._buffer = self._buffer or ScanBuffer()
        self._buffer.add(stamped)
        waiting = self._without_scan
        node = waiting.pop(stamped.stamp_ns, None)
        while waiting and next(iter(waiting)) < stamped.stamp_ns - SCAN_PATIENCE_NS:
            self._give_up_oldest()
        return self._complete(node, stamped) if node else []

    def retry_mounts(self) -> list[Node]:
        waiting, self._without_mount = self._without_mount, []
        return [done for node, stamped in waiting for done in self._complete(node, stamped)]

    def time_jumped(self) -> None:
        """Note that the scans' stamps are about to be used again."""
        self._scans_before_jump = self._buffer.written if self._buffer else 0

    def give_up(self, on: Callable[[Node], bool] = lambda _: True) -> None:
        """Stop waiting, for all nodes or for those chosen."""
        without_scan = {t: node for t, node in self._without_scan.items() if not on(node)}
        without_mount = [pair for pair in self._without_mount if not on(pair[0])]
        self._counters.dropped_no_scan += len(self._without_scan) - len(without_scan)
        self._counters.dropped_no_mount += len(self._without_mount) - len(without_mount)
        self._without_scan, self._without_mount = without_scan, without_mount

    def _give_up_oldest(self) -> None:
        del self._without_scan[next(iter(self._without_scan))]
        self._counters.dropped_no_scan += 1

    def _complete(self, node: Node, stamped: StampedScan) -> list[Node]:
        mount = self._mounts.of(stamped.frame_id)
        if mount is None:
            self._without_mount.append((node, stamped))
            if len(self._without_mount) > MAX_WAITING:
                del self._without_mount[0]
                self._counters.dropped_no_mount += 1
            return []
        scan = self._extractor.extract(
            _reversed(stamped.scan) if mount.upside_down else stamped.scan
        )
        keyframe = Keyframe(node.stamp_ns, node.pose, mount.pose, scan)
        self._found[node] = NodeScan(
            keyframe, transform(mount.pose, scan.segments.reshape(-1, 2, 2))
        )
        return [node]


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
