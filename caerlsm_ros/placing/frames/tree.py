"""Which links a robot's TF has, and which of them move."""

import functools
from collections import deque
from collections.abc import Iterable, Set
from contextlib import suppress

from caerlsm_ros.records.transforms import Link, StampedTransform, Transform

MAX_LINKS = 10_000

Route = list[tuple[Link, bool]]
"""Links from one frame to another, each with whether it is followed from parent to child."""


class Tree:
    """Real robots give some frames two parents, so this is a graph, which tf2 could not hold."""

    def __init__(self) -> None:
        self.values: dict[Link, Transform] = {}
        """Each link's static value, else its first."""
        self.dynamic: set[Link] = set()
        """The links on /tf, where ROS 1 also sends those that never change."""
        self.changing: set[Link] = set()
        self.disputed: set[Link] = set()
        """The static links that /tf gives another value."""
        self._static: set[Link] = set()
        self._first_on_tf: dict[Link, Transform] = {}
        self.odometry_topics: dict[str, Link] = {}
        """Outside TF; the likeliest comes first."""
        self.is_complete = False
        """Whether nothing is left to learn, as when a bag was read to its end."""
        self.revision = 0
        """Rises with all that is learnt."""

    def learn(self, transforms: Iterable[StampedTransform], *, static: bool = False) -> None:
        """Take the transforms of one message; bad values are passed over."""
        for link, _, value in transforms:
            if link in self.changing or (not static and value == self._first_on_tf.get(link)):
                continue
            if link in self.values or len(self.values) < MAX_LINKS:
                with suppress(ValueError):
                    self._learn(link, value.checked(), static)

    def route(self, start: str, goal: str, avoid: Set[str]) -> Route | None:
        """Return the shortest route that passes through none of `avoid`."""
        steps: dict[str, list[tuple[str, Link, bool]]] = {}
        for link in self.values:
            steps.setdefault(link.parent, []).append((link.child, link, True))
            steps.setdefault(link.child, []).append((link.parent, link, False))
        routes: dict[str, Route] = {start: []}
        frontier = deque([start])
        while frontier and goal not in routes:
            frame = frontier.popleft()
            for neighbour, link, forward in steps.get(frame, ()):
                if neighbour not in routes and (neighbour == goal or neighbour not in avoid):
                    routes[neighbour] = [*routes[frame], (link, forward)]
                    frontier.append(neighbour)
        return routes.get(goal)

    def first_value(self, route: Route) -> Transform:
        """Return where a route led at first."""
        return along(route, [self.values[link] for link, _ in route])

    def _learn(self, link: Link, value: Transform, static: bool) -> None:
        if static:
            if link in self._static and value == self.values[link]:
                return
            self._static.add(link)
            self.values[link] = value
        elif link not in self.dynamic:
            self.dynamic.add(link)
            self._first_on_tf[link] = value
            self.values.setdefault(link, value)
        elif value != self._first_on_tf[link]:
            self.changing.add(link)
        else:
            return
        other = self._first_on_tf.get(link)
        if other and not self.values[link].is_near(other):
            self.disputed.add(link)
        self.revision += 1


def along(route: Route, values: Iterable[Transform]) -> Transform:
    """Compose the values of a route's links."""
    steps = [
        value if forward else value.inverse()
        for (_, forward), value in zip(route, values, strict=True)
    ]
    return functools.reduce(Transform.then, steps) if steps else Transform()
