"""Gives each scan the base's pose at its stamp, once the transforms around that stamp have come."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from caerlsm_ros.placing.frames.transforms import SECOND, Edge, History, Transform, along, edges_in
from caerlsm_ros.recordings.bags.bag import Bag
from caerlsm_ros.recordings.decoder import Decoder
from caerlsm_ros.recordings.frames import PoseRoute
from caerlsm_ros.records.messages import planar_pose, stamp_ns
from caerlsm_ros.records.types import LocatedScan, StampedScan

MAX_WAIT_NS = 30 * SECOND
MAX_WAITING = 2000
JUMP_NS = 5 * SECOND
COMPARED_SCANS = 100


def clocks_disagree(bag: Bag, decoder: Decoder, scan_topic: str, poses: PoseRoute) -> bool:
    """Whether the first scans are all stamped far from the odometry that was recorded with them."""
    moving = [edge for edge, _ in poses.route if edge not in poses.fixed]

    def gaps() -> Iterator[int]:
        newest = None
        for message in bag.messages([scan_topic, *poses.topics]):
            decoded = decoder.decode(message)
            if message.topic != scan_topic:
                stamps = [stamp for edge, stamp, _, _ in edges_in(decoded) if edge == moving[-1]]
                newest = stamps[-1] if stamps else newest
            elif newest is not None:
                yield abs(stamp_ns(decoded.header.stamp) - newest)
                newest = None

    return bool(moving) and min(islice(gaps(), COMPARED_SCANS), default=0) > MAX_WAIT_NS


class Locator:
    """Follows one route through TF. `located` and `missed` count the scans.

    With `by_arrival`, the time at which a message was recorded stands in for its stamp.
    """

    def __init__(self, poses: PoseRoute, by_arrival: bool) -> None:
        self._poses = poses
        self._by_arrival = by_arrival
        self._waiting: deque[StampedScan] = deque()
        self._moving = {edge: History() for edge, _ in poses.route if edge not in poses.fixed}
        # Above the odometry's link is a localiser's correction, which holds until the next.
        self._lasting = set(list(self._moving)[:-1])
        self.located = 0
        self.missed = 0

    def add_transforms(self, message: Any, arrival_ns: int) -> Iterator[LocatedScan]:
        """Take a TFMessage or an Odometry; raise ValueError for a link of ours that is bad."""
        for edge, stamped, at, turn in edges_in(message):
            if history := self._moving.get(edge):
                stamp = arrival_ns if self._by_arrival else self._on_odometry_clock(edge, stamped)
                value = Transform.of(at, turn)
                if history.reaches(stamp + JUMP_NS):
                    # Time went back, or the newest stamp was wild: the old values would mislead.
                    history = self._moving[edge] = History()
                history.add(stamp, value)
        yield from self._release()

    def add_scan(self, scan: StampedScan, arrival_ns: int) -> Iterator[LocatedScan]:
        """Take a scan; give those whose poses are known by now."""
        self._waiting.append(replace(scan, stamp_ns=arrival_ns) if self._by_arrival else scan)
        yield from self._release()

    def finish(self) -> Iterator[LocatedScan]:
        """Give the waiting scans that the transforms so far can locate."""
        while self._waiting:
            yield from self._locate(self._waiting.popleft())

    def _on_odometry_clock(self, edge: Edge, stamp: int) -> int:
        """A localiser on another computer may have another clock; its correction is for now."""
        odometry = next(reversed(self._moving.values())).stamps
        if edge in self._lasting and odometry and abs(stamp - odometry[-1]) > JUMP_NS:
            return odometry[-1]
        return stamp

    def _release(self) -> Iterator[LocatedScan]:
        while self._waiting:
            stamp = self._waiting[0].stamp_ns
            overdue = (
                len(self._waiting) > MAX_WAITING
                or abs(self._waiting[-1].stamp_ns - stamp) > MAX_WAIT_NS
            )
            if not (overdue or all(history.reaches(stamp) for history in self._moving.values())):
                return
            yield from self._locate(self._waiting.popleft())

    def _locate(self, scan: StampedScan) -> Iterator[LocatedScan]:
        values = []
        for edge, _ in self._poses.route:
            value = self._poses.fixed.get(edge) or self._moving[edge].at(
                scan.stamp_ns, edge in self._lasting
            )
            if value is None:
                self.missed += 1
                return
            values.append(value)
        self.located += 1
        yield LocatedScan(scan, planar_pose(*along(self._poses.route, values)))
