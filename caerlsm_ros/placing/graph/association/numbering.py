"""Works out which graph node each `pose` message announced.

A node keeps the x and y of its `pose`, bit for bit, until the next closure. Such matches are
anchors, and so are `new_node_event`s. The poses between two anchors are numbered only if none
can be missing.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from caerlsm_ros.placing.graph.node import Node
from caerlsm_ros.placing.trajectory.snapshot import Place, Snapshot

_SHORTEST_SCAN_PERIOD_NS = 10_000_000
_SPOT = 0.01


class Anchor(NamedTuple):
    node_id: int
    stamp_ns: int
    announced: bool


@dataclass
class Numbering:
    """The ids of the oldest nodes, up to the newest anchor; None where a node is in doubt."""

    ids: list[int | None]
    seamless: bool = False
    """Whether it goes on from the last paired node with no pose missing."""
    broken: bool = False
    """Whether these nodes cannot all follow that node in one graph."""
    before_losses: list[int] = field(default_factory=list)
    """The ids, known by their place alone, after which a pose is missing."""

    @property
    def first_id(self) -> int | None:
        return next((node_id for node_id in self.ids if node_id is not None), None)


def sight(nodes: list[Node], snapshot: Snapshot, newer_than: int) -> dict[Place, set[int]]:
    """Return the ids of the snapshot's nodes that lie exactly where one of `nodes` was made."""
    first = snapshot.after(newer_than)
    hits = np.flatnonzero(np.isin(snapshot.poses[first:, 0], [node.pose[0] for node in nodes]))
    found: dict[Place, set[int]] = {}
    for node_id, place in snapshot.places(first + hits):
        found.setdefault(place, set()).add(node_id)
    return found


def anchors(
    nodes: list[Node], announced: dict[Node, int], *sightings: dict[Place, set[int]]
) -> list[int | None]:
    """Return each node's id where its place names one node, or picks out its event's."""
    sharing: dict[Place, int] = defaultdict(int)
    for node in nodes:
        sharing[node.place] += 1
    found: list[int | None] = []
    for node in nodes:
        ids = set().union(*(seen.get(node.place, ()) for seen in sightings))
        if node in announced:
            found.append(announced[node] if announced[node] in ids else None)
        else:
            found.append(ids.pop() if len(ids) == sharing[node.place] == 1 else None)
    return found


def number(
    nodes: list[Node],
    announced: dict[Node, int],
    anchored: list[int | None],
    last: Anchor | None,
    tops: dict[int, int],
) -> Numbering:
    """Walk back from the newest anchor to `last`, and count the nodes in between."""
    count = max((i + 1 for i, node_id in enumerate(anchored) if node_id is not None), default=0)
    ids = [announced.get(nodes[i]) if anchored[i] is None else anchored[i] for i in range(count)]
    stamps = [node.stamp_ns for node in nodes[:count]]
    chain = [
        (i, Anchor(n, stamps[i], announced.get(nodes[i]) == n))
        for i, n in enumerate(ids)
        if n is not None
    ]
    numbering = Numbering(ids, seamless=bool(last and chain))
    for (start, earlier), (end, later) in reversed(list(pairwise([(-1, last), *chain]))):
        assert later
        if earlier and not _can_follow(earlier, later, end - start):
            ids[:end] = [None] * end
            return Numbering(ids, broken=True)
        gap = later.node_id - earlier.node_id if earlier else math.inf
        if gap == end - start and _rising(stamps[max(start, 0) : end + 1]):
            ids[start + 1 : end] = range(later.node_id - (end - start - 1), later.node_id)
        else:
            _count_from_top(ids, stamps, start + 1, end, tops)
        if earlier and gap > end - start and not earlier.announced:
            numbering.before_losses.append(earlier.node_id)
        numbering.seamless &= gap == end - start
        numbering.broken |= gap < end - start
    return numbering


def mistakable(before_losses: list[int], snapshot: Snapshot) -> list[int]:
    """Return the nodes that may have been given the pose of a later one at the same place.

    That happens if a pose is lost while the robot turns on the spot, and shows only afterwards.
    """
    found = []
    for node_id in before_losses:
        at = snapshot.after(node_id)
        while (
            0 < at < len(snapshot.ids) and math.dist(*snapshot.poses[at - 1 : at + 1, :2]) < _SPOT
        ):
            at -= 1
            found.append(int(snapshot.ids[at]))
    return found


def _count_from_top(
    ids: list[int | None], stamps: list[int], first: int, end: int, tops: dict[int, int]
) -> None:
    """Number the nodes before `end` if they are all that came after some snapshot was sent."""
    anchor = ids[end]
    assert anchor is not None
    for top, sent in reversed(tops.items()):
        start = end - (anchor - top - 1)
        before = stamps[max(start - 1, first) : start]
        if first <= start < end and _rising([*before, sent + 1, *stamps[start : end + 1]]):
            ids[start:end] = range(top + 1, anchor)
            return


def _can_follow(earlier: Anchor, later: Anchor, messages: int) -> bool:
    """Say whether one graph can hold both: lost poses need scans, and scans take time."""
    gap = later.node_id - earlier.node_id
    if gap <= messages:
        return gap > 0
    if earlier.node_id == 0:  # a loaded graph often goes on from exactly where its node 0 lies
        return gap <= 2 * messages + 3
    return gap <= abs(later.stamp_ns - earlier.stamp_ns) / _SHORTEST_SCAN_PERIOD_NS


def _rising(stamps: list[int]) -> bool:
    return all(earlier < later for earlier, later in pairwise(stamps))
