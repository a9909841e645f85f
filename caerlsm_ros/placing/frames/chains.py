"""The chains of links to follow, chosen again whenever the tree grows."""

import enum

from caerlsm_ros.core.config import Config
from caerlsm_ros.placing.frames.lasers import Lasers
from caerlsm_ros.placing.frames.routes import PoseRoute, Routes
from caerlsm_ros.placing.frames.tree import Tree
from caerlsm_ros.records.transforms import Link


class Poses(enum.Enum):
    """What is to give the scans their poses."""

    MAP = enum.auto()
    """TF from the map frame. A scan that it has no pose for is left out."""
    ODOMETRY = enum.auto()
    """Odometry, where there is any."""
    GRAPH = enum.auto()
    """slam_toolbox. Odometry is only a guess for the scans between its nodes."""


class Chains:
    """One choice: the base, what locates it, and the lasers' mounts on it."""

    def __init__(
        self, config: Config, tree: Tree, lasers: Lasers, poses: Poses, may_assume: bool
    ) -> None:
        self.poses = poses
        self.routes = routes = Routes(tree, config, list(lasers.by_frame))
        find = routes.from_map if poses is Poses.MAP else routes.from_odometry
        # slam_toolbox's base does not depend on what else is published.
        bases = routes.bases()[: 1 if poses is Poses.GRAPH else None]
        # If only a frame without the laser is located, what is missing is the mount.
        self.route: PoseRoute | None = next(filter(None, map(find, bases)), None)
        self.base = self.route.base if self.route else bases[0]
        self.odometry: PoseRoute | None = None
        """The odometry beside a localiser."""
        if self.route and not self.route.drifts and not self.route.topic and config.align:
            odometry = routes.from_odometry(self.base)
            self.odometry = (
                odometry
                if odometry and not odometry.topic and odometry.links != self.route.links
                else None
            )
        lasers.mount_on(self.base, routes, may_assume)

        self._tree = tree
        self.to_base = self._moving(self.route)
        """The moving links of `route`."""
        # slam_toolbox looks a mount up once, and its poses hold for that one.
        mounts = [link for laser in lasers for link, _ in laser.links if poses is not Poses.GRAPH]
        self.joints = [link for link in mounts if link in tree.changing]
        self.others = self._moving(self.odometry) + self.joints
        self.names: list[bytes] | None = None
        """One of these is in every message on /tf that matters; None while more is sought."""
        if (
            self.route
            and not self.route.topic
            and not lasers.is_assumed
            and any(laser.mount for laser in lasers)
        ):
            links = [*(link for link, _ in self.route.links), *mounts, *self.others]
            self.names = list(
                {f"{link.child}\0".encode() for link in links if link in tree.dynamic}
            )

    def _moving(self, route: PoseRoute | None) -> list[Link]:
        """Until all of TF is known, odometry that has not changed yet is still waited for."""
        if route is None:
            return []
        top, tree = route.links[0][0], self._tree
        if route.topic:
            return [top]
        may_move = set() if tree.is_complete else tree.dynamic
        return [
            link
            for link, _ in route.links
            if link in tree.changing
            or (link in may_move and (link == top or self.routes.is_fixed(link.parent)))
        ]
