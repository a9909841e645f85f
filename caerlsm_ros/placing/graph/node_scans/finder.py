"""Finds the scan and the mount that belong to each new node, in whatever order they come."""

from collections.abc import Callable
from typing import NamedTuple
from weakref import WeakKeyDictionary

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.extraction import Extractor
from caerlsm_ros.core.geometry import Floats
from caerlsm_ros.placing.counters import Counters
from caerlsm_ros.placing.graph.node import MAX_WAITING, Node
from caerlsm_ros.placing.graph.node_scans.buffer import ScanBuffer
from caerlsm_ros.placing.graph.node_scans.restamping import Restamping
from caerlsm_ros.placing.graph.preparation import ScanPreparer
from caerlsm_ros.placing.scans.motion import advanced
from caerlsm_ros.placing.trajectory.node_segments import placed
from caerlsm_ros.records.stamps import SECOND, StampWatcher
from caerlsm_ros.records.types import Keyframe, StampedScan

SCAN_PATIENCE_NS = 10 * SECOND
"""A scan is given up once one that is this much newer has come."""
RESTAMPED_NODES = 10
"""After this many, the shift is known well enough to be told."""


class NodeScan(NamedTuple):
    keyframe: Keyframe
    segments: Floats
    """(n, 4): what it saw, in the base frame."""


class ScanFinder:
    """Each `add` returns the nodes that it completed, for which `scan_of` then has an answer."""

    def __init__(
        self, config: Config, lidars: ScanPreparer, counters: Counters, warn: Callable[[str], None]
    ) -> None:
        self._extractor, self._restamping = Extractor(config), Restamping(config.max_range)
        self._lidars, self._counters, self._warn = lidars, counters, warn
        self._buffer: ScanBuffer | None = None
        self._without_scan: dict[int, Node] = {}
        self._without_mount: list[tuple[Node, StampedScan]] = []
        # A scan is kept for as long as anything still waits to place its node.
        self._found: WeakKeyDictionary[Node, NodeScan] = WeakKeyDictionary()
        self._scans_before_jump = self._restamped = 0
        self._node_stamps = StampWatcher()
        self._stamps_match = False

    def scan_of(self, node: Node) -> NodeScan | None:
        return self._found.get(node)

    def add_node(self, node: Node) -> list[Node]:
        # The old scans are needed until the poses, which lag, have jumped back too.
        if self._node_stamps.jump_back_ns(node.stamp_ns) and self._buffer:
            self._buffer.forget(self._scans_before_jump)
        # Of several echoes with one stamp, slam_toolbox takes the first.
        if found := self._buffer and self._buffer.find(node.stamp_ns):
            self._stamps_match = True
            return self._complete(node, found[0])
        if node.stamp_ns in self._without_scan:
            self._counters.dropped_in_doubt += 1
        else:
            self._without_scan[node.stamp_ns] = node
            if len(self._without_scan) > MAX_WAITING:
                self._give_up_oldest()
        return self._match_restamped()

    def add_scan(self, stamped: StampedScan) -> list[Node]:
        self._buffer = self._buffer or ScanBuffer()
        self._buffer.add(stamped)
        if not (waiting := self._without_scan):
            return []
        node = waiting.pop(stamped.stamp_ns, None)
        self._stamps_match |= node is not None
        completed = self._complete(node, stamped) if node else self._match_restamped()
        while waiting and next(iter(waiting)) < stamped.stamp_ns - SCAN_PATIENCE_NS:
            self._give_up_oldest()
        return completed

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

    def _match_restamped(self) -> list[Node]:
        """While no pose has had a scan's very stamp, give the nodes the scans near theirs."""
        buffer, completed = self._buffer, []
        while buffer and not self._stamps_match and self._without_scan:
            node = next(iter(self._without_scan.values()))
            stamps = self._restamping.candidates(node.stamp_ns, buffer.stamps())
            if stamps is None:
                break
            scans = [found[0] for found in map(buffer.find, stamps) if found]
            ready = list(filter(None, map(self._lidars.ready, scans)))
            if not ready or len(ready) < len(stamps):
                self._give_up_oldest()
                continue
            del self._without_scan[node.stamp_ns]
            candidates = [(keyframe.stamp_ns, keyframe.scan) for keyframe in ready]
            laser_pose = advanced(node.pose, ready[0].mount)
            best = self._restamping.choose(node.stamp_ns, candidates, laser_pose)
            completed += self._complete(node, scans[best])
            self._restamped += 1
            if self._restamped == RESTAMPED_NODES:
                self._warn(
                    f"slam_toolbox's poses are stamped {self._restamping.shift_ns / 1e6:+.0f} ms "
                    "from their scans, as when it reads a filter's; they are matched all the same"
                )
        return completed

    def _complete(self, node: Node, stamped: StampedScan) -> list[Node]:
        if (found := self._lidars.ready(stamped, of_node=True)) is None:
            self._without_mount.append((node, stamped))
            if len(self._without_mount) > MAX_WAITING:
                del self._without_mount[0]
                self._counters.dropped_no_mount += 1
            return []
        scan = self._extractor.extract(found.scan)
        keyframe = Keyframe(found.stamp_ns, node.pose, found.mount, scan)
        self._found[node] = NodeScan(keyframe, placed(scan.segments, *found.mount))
        return [node]
