"""Chooses a robot's frames: which is the base, where a laser sits, and what locates the base."""

from dataclasses import dataclass, replace

from caerlsm_ros.core.config import Config
from caerlsm_ros.placing.frames.tree import Route, Tree
from caerlsm_ros.records.names import leaf, namespace, nearest
from caerlsm_ros.records.transforms import Link

BASE_NAMES = ("base_footprint", "base_link")


@dataclass(frozen=True)
class PoseRoute:
    """The links from a fixed frame to the base."""

    links: Route
    frame: str
    base: str
    drifts: bool
    topic: str = ""
    """The Odometry topic that carries the first link, if TF does not."""

    def __str__(self) -> str:
        if self.topic:
            return f"{'odometry topic' if self.drifts else 'topic'} {self.topic}"
        return f"{'odometry' if self.drifts else 'map'} TF ({self.frame} to {self.base})"


class Routes:
    """Ways through the TF of the robot that carries `lasers`, as far as it is known."""

    def __init__(self, tree: Tree, config: Config, lasers: list[str]) -> None:
        self._tree, self._config, self._lasers = tree, config, lasers
        self._laser = lasers[0] if lasers else ""

    def bases(self) -> list[str]:
        """List the frame that was asked for, else the usual ones and what odometry moves."""
        if self._config.base_frame:
            return [self.named(self._config.base_frame) or self._config.base_frame]
        moved = [link.child for link in self._tree.values if self.is_fixed(link.parent)]
        moved += [link.child for link in self._tree.odometry_topics.values()]
        guesses = [*map(self.named, BASE_NAMES), *moved, *(link.child for link in self._roots())]
        frames = [frame for frame in guesses if frame and not self.is_fixed(frame)]
        carriers = [frame for frame in frames if not self._is_pinned(frame)]
        # Without alignment, a pinned laser can at least be mapped as standing still.
        frames = carriers if carriers or self._config.align else frames
        attached = [
            frame
            for frame in frames
            if any(self.to_laser(frame, laser) is not None for laser in self._lasers)
        ]
        return list(dict.fromkeys(attached + frames)) or [BASE_NAMES[-1]]

    def to_laser(self, base: str, laser: str) -> Route | None:
        """Return the links of a mount. Some drivers add a suffix to the frame they are given."""
        links = self.between(base, laser)
        is_placed = any(
            self.is_fixed(each.parent) for each in self._tree.values if each.child == laser
        )
        if links is not None or not (laser[-1:].isdigit() or is_placed):
            return links
        frames = {link.child for link in self._tree.values} - {*self._lasers, base}
        stems = sorted((frame for frame in frames if laser.startswith(frame)), key=len)
        return self.between(base, stems[-1]) if stems else None

    def from_map(self, base: str) -> PoseRoute | None:
        """Return what locates a base in the map frame."""
        frame = self._config.map_frame
        return self._through_tf(frame, base) or self._through_topic(base, only_from=frame)

    def from_odometry(self, base: str) -> PoseRoute | None:
        """Return a base's odometry: in TF, under any name, else on a topic."""
        top = self.named(self._config.map_frame)
        below = [link.child for link in self._tree.values if link.parent == top]
        below = [
            each for each in below if leaf(each) not in BASE_NAMES and each not in self._lasers
        ]
        frames = (self._config.odom_frame, *below, *(link.parent for link in self._roots()))
        found = next(filter(None, (self._through_tf(frame, base) for frame in frames)), None)
        return replace(found, drifts=True) if found else self._through_topic(base)

    def between(self, start: str, goal: str) -> Route | None:
        # Some lidar drivers publish map -> laser, which says nothing of the robot.
        avoid = set(self._lasers)
        if not self.is_fixed(start):
            avoid |= {frame for link in self._tree.values for frame in link if self.is_fixed(frame)}
        return self._tree.route(start, goal, avoid)

    def is_fixed(self, frame: str) -> bool:
        return bool({frame, leaf(frame)} & {self._config.map_frame, self._config.odom_frame})

    def named(self, name: str) -> str:
        """Find a frame, with or without a robot's prefix; empty if there is none."""
        links = (*self._tree.values, *self._tree.odometry_topics.values())
        frames = sorted({*self._lasers, *(frame for link in links for frame in link)})
        found = [frame for frame in frames if name in (frame, leaf(frame))]
        ours = [frame for frame in found if namespace(frame) in (namespace(self._laser), "")]
        return next(iter(nearest(ours or found, self._laser)), "")

    def _through_tf(self, name: str, base: str) -> PoseRoute | None:
        frame, dynamic = self.named(name), self._tree.dynamic
        links = self.between(frame, base) if frame else None
        if not links:
            return None
        # A route that never moves locates the base only if it starts from a fixed frame.
        moves = any(link in dynamic for link, _ in links)
        if not moves and (not self.is_fixed(frame) or self._tree.odometry_topics):
            return None
        # A static map frame only renames the odometry's.
        top = links[0][0]
        is_map = name == self._config.map_frame != self._config.odom_frame
        corrected = is_map and (top in dynamic or not self.is_fixed(top.child))
        return PoseRoute(links, frame, base, not corrected)

    def _through_topic(self, base: str, only_from: str = "") -> PoseRoute | None:
        for topic, link in self._tree.odometry_topics.items():
            onward = self.between(link.child, base) if link.child else []
            if onward is not None and only_from in ("", link.parent):
                return PoseRoute([(link, True), *onward], link.parent, base, not only_from, topic)
        return None

    def _is_pinned(self, frame: str) -> bool:
        """Say whether this is a laser that only its driver places, always at the same spot."""
        moves = any(link.child == frame for link in self._tree.changing)
        return frame in self._lasers and leaf(frame) not in BASE_NAMES and not moves

    def _roots(self) -> list[Link]:
        """Return the moving links at the top of the tree, such as world -> robot."""
        children = {link.child for link in self._tree.values}
        return [
            link
            for link in self._tree.values
            if link in self._tree.dynamic
            and link.parent not in children
            and leaf(link.parent) not in BASE_NAMES
        ]
