"""Keeps what events and earlier snapshots say about the poses that are not yet numbered."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import islice
from typing import Any

from caerlsm_ros.placing.graph.node import MAX_WAITING, Node
from caerlsm_ros.placing.trajectory.snapshot import Place, Snapshot
from caerlsm_ros.records.types import NewNode


class Sightings:
    def __init__(self, saved: Snapshot | None = None) -> None:
        self.places: dict[Place, set[int]] = {}
        self.tops = {saved.top: -(2**63)} if saved else {}
        """The highest id of each recent snapshot, and when it was last sent."""
        self._events: dict[tuple[float, ...], list[int]] = {}

    def add_event(self, event: NewNode) -> None:
        ids = self._events.setdefault(Node(0, event.pose).fingerprint, [])
        ids[:] = [*(other for other in ids[-8:] if other != event.node_id), event.node_id]
        _trim(self._events)

    def add_snapshot(self, snapshot: Snapshot, newer_than: int) -> None:
        """Note the nodes whose poses may yet come."""
        first = max(snapshot.after(newer_than), len(snapshot.ids) - MAX_WAITING)
        for node_id, place in snapshot.places(slice(first, None)):
            self.places.setdefault(place, set()).add(node_id)
        self.tops[snapshot.top] = snapshot.stamp_ns
        _trim(self.places)
        _trim(self.tops)

    def forget_up_to(self, node_id: int) -> None:
        self.places = {at: s - {node_id} for at, s in self.places.items() if max(s) > node_id}
        self.tops = {top: stamp for top, stamp in self.tops.items() if top >= node_id}

    def forget_snapshots(self) -> None:
        self.places, self.tops = {}, {}

    def forget_events(self, nodes: Iterable[Node]) -> None:
        for node in nodes:
            self._events.pop(node.fingerprint, None)

    def announced_ids(self, nodes: list[Node]) -> dict[Node, int]:
        """Return the ids that events gave the nodes. Equal poses need equally many events."""
        alike = defaultdict(list)
        for node in nodes if self._events else ():
            alike[node.fingerprint].append(node)
        return {
            node: node_id
            for key, group in alike.items()
            if len(ids := self._events.get(key, [])) == len(group)
            for node, node_id in zip(group, ids, strict=True)
        }


def _trim(oldest_first: dict[Any, Any]) -> None:
    for key in list(islice(oldest_first, max(len(oldest_first) - 2 * MAX_WAITING, 0))):
        del oldest_first[key]
