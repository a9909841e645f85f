"""TF without tf2: the links that a bag has, and their values over the last minute."""

import bisect
import math
from collections import deque
from collections.abc import Iterable, Iterator, Set
from typing import Any, NamedTuple

from caerlsm_ros.records.messages import planar_pose, stamp_ns

SECOND = 1_000_000_000
HISTORY_NS = 60 * SECOND
MAX_HISTORY = 100_000
MAX_GAP_NS = 2 * SECOND
"""A robot's path between two poses that are further apart in time is not known."""
TOLERANCE_NS = SECOND // 50


class Transform(NamedTuple):
    """A rigid motion in space; the rotation is a unit quaternion x, y, z, w."""

    translation: tuple[float, ...] = (0.0, 0.0, 0.0)
    rotation: tuple[float, ...] = (0.0, 0.0, 0.0, 1.0)

    @classmethod
    def of(cls, at: Any, turn: Any) -> "Transform":
        """Read a message's vector and quaternion, or raise ValueError."""
        translation, rotation = (at.x, at.y, at.z), (turn.x, turn.y, turn.z, turn.w)
        planar_pose(translation, rotation)
        return cls(translation if math.isfinite(at.z) else (at.x, at.y, 0.0), _unit(rotation))

    def then(self, child: "Transform") -> "Transform":
        """Return where `child`, given in this frame, is outside it."""
        turned = _product(_product(self.rotation, (*child.translation, 0.0)), self._back())
        moved = tuple(a + b for a, b in zip(self.translation, turned, strict=False))
        return Transform(moved, _product(self.rotation, child.rotation))

    def inverse(self) -> "Transform":
        """Return the motion that undoes this one."""
        return Transform(rotation=self._back()).then(Transform(tuple(-v for v in self.translation)))

    def towards(self, other: "Transform", share: float) -> "Transform":
        """Interpolate, by the shorter way round."""
        dot = sum(a * b for a, b in zip(self.rotation, other.rotation, strict=True))
        angle = max(math.acos(min(abs(dot), 1.0)), 1e-9)
        ours, theirs = math.sin((1 - share) * angle), math.copysign(math.sin(share * angle), dot)
        return Transform(
            _blend(1 - share, self.translation, share, other.translation),
            _unit(_blend(ours, self.rotation, theirs, other.rotation)),
        )

    def _back(self) -> tuple[float, ...]:
        x, y, z, w = self.rotation
        return -x, -y, -z, w


class Edge(NamedTuple):
    """A link of the tree."""

    parent: str
    child: str


Route = list[tuple[Edge, bool]]
"""Links from one frame to another, each with whether it is followed from parent to child."""


def edges_in(message: Any) -> Iterator[tuple[Edge, int, Any, Any]]:
    """Give the link, stamp, vector and quaternion of each part of a TFMessage or an Odometry."""
    for part in getattr(message, "transforms", [message]):
        edge = Edge(part.header.frame_id.lstrip("/"), part.child_frame_id.lstrip("/"))
        if part is message:
            at, turn = part.pose.pose.position, part.pose.pose.orientation
        else:
            at, turn = part.transform.translation, part.transform.rotation
        yield edge, stamp_ns(part.header.stamp), at, turn


def find_route(edges: Iterable[Edge], start: str, goal: str, avoid: Set[str]) -> Route | None:
    """Return the shortest route that passes through none of `avoid`.

    Real bags give some frames two parents, so this treats the tree as a graph.
    """
    steps: dict[str, list[tuple[str, Edge, bool]]] = {}
    for edge in edges:
        steps.setdefault(edge.parent, []).append((edge.child, edge, True))
        steps.setdefault(edge.child, []).append((edge.parent, edge, False))
    routes: dict[str, Route] = {start: []}
    frontier = deque([start])
    while frontier and goal not in routes:
        frame = frontier.popleft()
        for neighbour, edge, forward in steps.get(frame, ()):
            if neighbour not in routes and (neighbour == goal or neighbour not in avoid):
                routes[neighbour] = [*routes[frame], (edge, forward)]
                frontier.append(neighbour)
    return routes.get(goal)


def along(route: Route, values: Iterable[Transform]) -> Transform:
    """Compose the values of a route's links."""
    total = Transform()
    for (_, forward), value in zip(route, values, strict=True):
        total = total.then(value if forward else value.inverse())
    return total


class History:
    """The recent values of one moving link."""

    def __init__(self) -> None:
        self.stamps: list[int] = []
        self._values: list[Transform] = []

    def add(self, stamp: int, value: Transform) -> None:
        """Take a value, in any order."""
        index = bisect.bisect(self.stamps, stamp)
        self.stamps.insert(index, stamp)
        self._values.insert(index, value)
        old = max(bisect.bisect(self.stamps, stamp - HISTORY_NS) - 1, 0)
        if old > 1000 or len(self.stamps) > MAX_HISTORY:
            del self.stamps[: max(old, 1000)], self._values[: max(old, 1000)]

    def reaches(self, stamp: int) -> bool:
        """Whether a value at or after `stamp` has come."""
        return bool(self.stamps) and self.stamps[-1] >= stamp

    def at(self, stamp: int, lasting: bool) -> Transform | None:
        """Return the value at `stamp`. A `lasting` value holds however long the next one takes."""
        after = bisect.bisect_left(self.stamps, stamp)
        nearby = range(max(after - 1, 0), min(after + 1, len(self.stamps)))
        if len(nearby) == 2:
            first, second = self._values[after - 1], self._values[after]
            span = self.stamps[after] - self.stamps[after - 1]
            if span <= MAX_GAP_NS or first == second:
                return first.towards(second, (stamp - self.stamps[after - 1]) / span)
        for index in reversed(nearby):
            if abs(self.stamps[index] - stamp) <= TOLERANCE_NS:
                return self._values[index]
        return self._values[after - 1] if lasting and after else None


def _product(first: tuple[float, ...], second: tuple[float, ...]) -> tuple[float, ...]:
    (a, b, c, d), (x, y, z, w) = first, second
    return (
        d * x + a * w + b * z - c * y,
        d * y - a * z + b * w + c * x,
        d * z + a * y - b * x + c * w,
        d * w - a * x - b * y - c * z,
    )


def _blend(
    weight: float, first: tuple[float, ...], other_weight: float, second: tuple[float, ...]
) -> tuple[float, ...]:
    return tuple(weight * a + other_weight * b for a, b in zip(first, second, strict=True))


def _unit(quaternion: tuple[float, ...]) -> tuple[float, ...]:
    norm = math.hypot(*quaternion)
    return tuple(value / norm for value in quaternion)
