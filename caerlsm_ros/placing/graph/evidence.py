"""Keeps what events and earlier snapshots say about the poses that are not yet paired."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import islice
from typing import Any

from caerlsm_ros.core.geometry import Pose
from caerlsm_ros.placing.graph.births import MAX_WAITING, Birth
from caerlsm_ros.placing.graph.snapshot import Place, Snapshot
from caerlsm_ros.records.types import NewNode


class Evidence:
    def __init__(self) -> None:
        self.sightings: dict[Place, set[int]] = {}
        self.tops: dict[int, int] = {}
        """The highest id of each recent snapshot, and when it was last sent."""
        self._events: dict[tuple[float, ...], list[int]] = {}

    def add_event(self, event: NewNode) -> None:
        ids = self._events.setdefault(_key(event.pose), [])
        ids[:] = [*(other for other in ids[-8:] if other != event.node_id), event.node_id]
        _trim(self._events)

    def add_snapshot(self, snapshot: Snapshot, newer_than: int) -> None:
        """Note the nodes whose poses may yet come."""
        first = max(snapshot.after(newer_than), len(snapshot.ids) - MAX_WAITING)
        for node_id, place in snapshot.places(slice(first, None)):
            self.sightings.setdefault(place, set()).add(node_id)
        self.tops[snapshot.top] = snapshot.stamp_ns
        _trim(self.sightings)
        _trim(self.tops)

    def forget_up_to(self, node_id: int) -> None:
        self.sightings = {at: s - {node_id} for at, s in self.sightings.items() if max(s) > node_id}
        self.tops = {top: stamp for top, stamp in self.tops.items() if top >= node_id}

    def forget_snapshots(self) -> None:
        self.sightings, self.tops = {}, {}

    def forget_events(self, births: Iterable[Birth]) -> None:
        for birth in births:
            self._events.pop(_key(birth.pose), None)

    def announce(self, births: list[Birth]) -> None:
        """Give the births the ids of their events. Equal poses need equally many events."""
        alike = defaultdict(list)
        for birth in births if self._events else ():
            alike[_key(birth.pose)].append(birth)
        for key, group in alike.items():
            ids = self._events.get(key, [])
            for index, birth in enumerate(group):
                birth.announced = ids[index] if len(ids) == len(group) else None


def _key(pose: Pose) -> tuple[float, ...]:
    """An event has the x and y of its `pose` exactly, and its heading but for rounding."""
    return pose[0], pose[1], round(math.cos(pose[2]), 5), round(math.sin(pose[2]), 5)


def _trim(oldest_first: dict[Any, Any]) -> None:
    for key in list(islice(oldest_first, max(len(oldest_first) - 2 * MAX_WAITING, 0))):
        del oldest_first[key]
