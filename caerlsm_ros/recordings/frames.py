"""Works out a bag's frames: which is the base, where the laser sits, and what locates the base."""

from dataclasses import dataclass
from itertools import islice

from caerlsm_ros.core.config import Config
from caerlsm_ros.files.errors import FileError
from caerlsm_ros.placing.frames.transforms import (
    Edge,
    Route,
    Transform,
    along,
    edges_in,
    find_route,
)
from caerlsm_ros.recordings import decoder as types
from caerlsm_ros.recordings.bags.bag import Bag
from caerlsm_ros.recordings.links import Links
from caerlsm_ros.recordings.topics import leaf, namespace, nearest, of_type
from caerlsm_ros.records.messages import mount_record
from caerlsm_ros.records.types import Mount

BASE_NAMES = ("base_footprint", "base_link")
REPLAY = "replay it through slam_toolbox: ros2 launch caerlsm_ros replay.launch.py bag:=BAG"


@dataclass(frozen=True)
class PoseRoute:
    """The links from a fixed frame to the base, and the topics that carry the moving ones."""

    route: Route
    fixed: dict[Edge, Transform]
    topics: list[str]
    description: str
    drifts: bool

    @property
    def frame(self) -> str:
        edge, forward = self.route[0]
        return edge.parent if forward else edge.child


class Frames:
    """The frames of the robot that publishes `scan_topic`, whose first scan is in `laser`."""

    def __init__(
        self, bag: Bag, decoder: types.Decoder, config: Config, scan_topic: str, laser: str
    ) -> None:
        self._bag, self._decoder, self._config = bag, decoder, config
        self._scan_topic, self._laser = scan_topic, laser
        self._links = Links(bag, decoder, scan_topic)
        self._odometry = self._first_odometry()
        self._base = ""

    def mount(self, laser: str) -> Mount:
        """Return where a laser sits on the base, or raise FileError."""
        if self._config.laser_mount:
            x, y, yaw = self._config.laser_mount
            return Mount(laser, (x, y, yaw))
        while (route := self._route(self.base(), laser)) is None and self._links.read_on():
            pass
        if route is None:
            cause = f"no transform leads from {self.base()} to the laser's frame {laser}"
            cure = "give the mount in metres and radians: --set laser_mount=[X,Y,YAW]"
            parents = [edge.parent for edge in self._links.first if edge.child == laser]
            if parents and not self._is_fixed(parents[0]) and not self._named(self.base()):
                cure = f"set base_frame (the laser is on {parents[0]}), or {cure}"
            raise FileError(self._bag.path, cause, cure)
        try:
            return mount_record(
                laser, *along(route, (self._links.first[edge] for edge, _ in route))
            )
        except ValueError as error:
            raise FileError(self._bag.path, str(error), place=f"the mount of {laser}") from None

    def base(self) -> str:
        """Return the frame that was asked for, else the usual one, else what odometry moves."""
        return self._base or self._bases()[0]

    def _bases(self) -> list[str]:
        if self._config.base_frame:
            return [self._named(self._config.base_frame) or self._config.base_frame]
        moved = [edge.child for edge in self._links.first if self._is_fixed(edge.parent)]
        moved += [edge.child for edge in self._odometry.values()]
        guesses = [*map(self._named, BASE_NAMES), *moved, *(edge.child for edge in self._roots())]
        frames = [frame for frame in guesses if frame and not self._is_fixed(frame)]
        attached = [frame for frame in frames if self._route(frame, self._laser) is not None]
        return list(dict.fromkeys(attached + frames)) or [BASE_NAMES[-1]]

    def pose_route(self, passed_over: str) -> PoseRoute:
        """Return the map's TF, else the odometry's TF or topic, or raise FileError.

        `passed_over` is slam_toolbox's pose topic, if the bag has one.
        """
        while self._links.read_on():
            pass
        # If only a frame without the laser is located, what is missing is the mount.
        for base in self._bases():
            self._base = base
            if found := self._best_route():
                return found
        lacking = (
            f"no TF from {self._config.map_frame} or {self._config.odom_frame} to "
            f"{self._bases()[0]}, and no Odometry of that frame"
        )
        if passed_over:
            cure = f"leave pose_source at auto, to map from {passed_over}"
            raise FileError(self._bag.path, f"pose_source is tf, but it has {lacking}", cure)
        cause = f"it has no poses: no slam_toolbox topics, {lacking}"
        raise FileError(self._bag.path, cause, f"record odometry too, then {REPLAY}")

    def _best_route(self) -> PoseRoute | None:
        found = self._through_tf(self._config.map_frame)
        found = found or self._through_odometry(only_from=self._config.map_frame)
        for frame in (self._config.odom_frame, *(edge.parent for edge in self._roots())):
            found = found or self._through_tf(frame)
        return found or self._through_odometry()

    def _through_tf(self, name: str) -> PoseRoute | None:
        frame = self._named(name)
        route = self._route(frame, self.base()) if frame else None
        if not route or not self._is_placed(route, frame):
            return None
        fixed = {
            edge: self._links.first[edge] for edge, _ in route if edge not in self._links.changing
        }
        # A static map frame only renames the odometry's.
        corrected = name == self._config.map_frame and (
            route[0][0] in self._links.dynamic or not self._is_fixed(route[0][0].child)
        )
        description = f"{'map' if corrected else 'odometry'} TF ({frame} to {self.base()})"
        return PoseRoute(route, fixed, self._links.topics, description, not corrected)

    def _is_placed(self, route: Route, frame: str) -> bool:
        """A route that never moves locates the base only if it starts from a fixed frame."""
        return any(edge in self._links.dynamic for edge, _ in route) or (
            self._is_fixed(frame) and not self._odometry
        )

    def _through_odometry(self, only_from: str = "") -> PoseRoute | None:
        for topic, edge in self._odometry.items():
            onward = self._route(edge.child, self.base()) if edge.child else []
            if onward is not None and only_from in ("", edge.parent):
                fixed = {link: self._links.first[link] for link, _ in onward}
                kind = "topic" if only_from else "odometry topic"
                route = [(edge, True), *onward]
                return PoseRoute(route, fixed, [topic], f"{kind} {topic}", not only_from)
        return None

    def _first_odometry(self) -> dict[str, Edge]:
        """Return the Odometry topics with their frames, the likeliest first."""
        names = of_type(self._bag, types.ODOMETRY)
        ours = nearest(names, self._scan_topic)
        names.sort(
            key=lambda name: (name not in ours, "filtered" not in name, leaf(name) != "odom")
        )
        return {
            name: next(edges_in(self._decoder.decode(message)))[0]
            for name in names
            for message in islice(self._bag.messages([name]), 1)
        }

    def _route(self, start: str, goal: str) -> Route | None:
        # Some lidar drivers publish map -> laser, which says nothing of the robot.
        avoid = {self._laser}
        if not self._is_fixed(start):
            avoid |= {
                frame for edge in self._links.first for frame in edge if self._is_fixed(frame)
            }
        return find_route(self._links.first, start, goal, avoid)

    def _roots(self) -> list[Edge]:
        """Return the moving links at the top of the tree, such as world -> robot."""
        children = {edge.child for edge in self._links.first}
        return [
            edge
            for edge in self._links.first
            if edge in self._links.dynamic
            and edge.parent not in children
            and leaf(edge.parent) not in BASE_NAMES
        ]

    def _is_fixed(self, frame: str) -> bool:
        return bool({frame, leaf(frame)} & {self._config.map_frame, self._config.odom_frame})

    def _named(self, name: str) -> str:
        """Find a frame, with or without a robot's prefix; empty if there is none."""
        edges = (*self._links.first, *self._odometry.values())
        frames = sorted({self._laser, *(frame for edge in edges for frame in edge)})
        found = [frame for frame in frames if name in (frame, leaf(frame))]
        ours = [frame for frame in found if namespace(frame) in (namespace(self._laser), "")]
        return next(iter(nearest(ours or found, self._laser)), "")
