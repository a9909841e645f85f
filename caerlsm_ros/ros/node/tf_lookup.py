"""What the node takes from TF: each laser's mount and, without slam_toolbox, each scan's pose."""

from collections.abc import Callable, Iterable

import tf2_ros
from geometry_msgs.msg import TransformStamped
from rclpy.duration import Duration
from rclpy.time import Time
from tf2_msgs.msg import TFMessage

from caerlsm_ros.core.config import Config
from caerlsm_ros.placing.frames.history import HISTORY_NS, History
from caerlsm_ros.placing.frames.locator import Locator, find_mount
from caerlsm_ros.placing.frames.routes import Routes
from caerlsm_ros.placing.frames.tree import Tree
from caerlsm_ros.records.messages import planar_pose
from caerlsm_ros.records.stamps import SECOND
from caerlsm_ros.records.transforms import Link, Transform, transforms_in
from caerlsm_ros.records.types import Mount, Record, StampedScan
from caerlsm_ros.ros import qos
from caerlsm_ros.ros.node.inputs import Inputs

MAX_LASERS = 16
SAME_PLACE = 1e-3
"""Metres and radians."""


class Tf2History(History):
    """A tf2 buffer for each link, since tf2 lets a frame have only one parent."""

    def __init__(self, link: Link) -> None:
        super().__init__(link)
        self._buffer = tf2_ros.Buffer(Duration(nanoseconds=HISTORY_NS))
        self._message = TransformStamped(child_frame_id=link.child)
        self._message.header.frame_id = link.parent

    def add(self, stamp: int, value: Transform) -> None:
        super().add(stamp, value)
        time, moved = self._message.header.stamp, self._message.transform
        at, turn = moved.translation, moved.rotation
        time.sec, time.nanosec = divmod(stamp, SECOND)
        (at.x, at.y, at.z), (turn.x, turn.y, turn.z, turn.w) = value
        self._buffer.set_transform(self._message, "/tf")

    def _interpolate(self, stamp: int, after: int) -> Transform | None:
        try:
            found = self._buffer.lookup_transform_core(*self.link, Time(nanoseconds=stamp))
        except tf2_ros.TransformException:
            return None
        return Transform.of(found.transform.translation, found.transform.rotation)


class Transforms:
    """Feeds Mount and LocatedScan records, as soon as TF allows."""

    def __init__(self, inputs: Inputs, config: Config, feed: Callable[[Record], None]) -> None:
        self.is_locating = False
        """Whether any scan got its pose between the last two calls of `refresh`."""
        self._inputs, self._config, self._feed = inputs, config, feed
        self._tree, self._revision, self._located = Tree(), -1, 0
        self._routes = Routes(self._tree, config, "")
        self.base = self._routes.bases()[0]
        self._locator = Locator(self._tree, Tf2History)
        self._mounts: dict[str, Mount | None] = {}
        inputs.subscribe("/tf_static", TFMessage, qos.STATIC_TRANSFORMS, self._take_static)

    @property
    def unlocated(self) -> int:
        """Scans for which TF had no pose."""
        return self._locator.missed

    def has_mount(self, frame_id: str) -> bool:
        return self._mounts.get(frame_id) is not None

    def reaches_base(self, frame_id: str) -> bool:
        """Say whether TF links a frame with the base."""
        return self._routes.between(frame_id, self.base) is not None

    def is_apart_from_base(self, frame_id: str) -> bool:
        """Say whether TF has a frame at another x, y or yaw than the base."""
        links = self._routes.between(self.base, frame_id) or []
        return max(map(abs, planar_pose(*self._tree.first_value(links)))) > SAME_PLACE

    def see(self, scan: StampedScan, *, locate: bool) -> None:
        """Look for the scan's mount if that is not known, and for its pose if `locate`."""
        if scan.frame_id not in self._mounts and len(self._mounts) < MAX_LASERS:
            self._mounts[scan.frame_id], self._revision = None, -1
            self._routes = Routes(self._tree, self._config, next(iter(self._mounts)))
            self._choose_routes()
        if locate:
            self._feed_all(self._locator.add_scan(scan))

    def refresh(self, *, locate: bool) -> None:
        """Listen to /tf only while a look-up needs it.

        On most robots /tf carries more messages than the lidar, and each costs as much as a scan.
        """
        located = self._locator.located
        self.is_locating, self._located = located > self._located, located
        needed = locate or None in self._mounts.values()
        if needed and not self._inputs.is_subscribed("/tf"):
            self._inputs.subscribe("/tf", TFMessage, qos.EVENTS, self._take_moving)
        elif not needed and self._inputs.is_subscribed("/tf"):
            self._inputs.unsubscribe("/tf")

    def _take_static(self, message: TFMessage) -> None:
        self._tree.learn(transforms_in(message), static=True)
        self._choose_routes()

    def _take_moving(self, message: TFMessage) -> None:
        transforms = transforms_in(message)
        self._tree.learn(transforms)
        self._choose_routes()
        self._feed_all(self._locator.add_transforms(transforms))

    def _choose_routes(self) -> None:
        if self._revision == self._tree.revision:
            return
        self._revision, bases = self._tree.revision, self._routes.bases()
        route = next(filter(None, map(self._routes.from_map, bases)), None)
        self.base = route.base if route else bases[0]
        self._locator.follow(route, self._tree.dynamic)
        for laser, known in self._mounts.items():
            mount = find_mount(self._tree, self._config, self._routes, self.base, laser)
            if mount and mount != known:
                self._mounts[laser] = mount
                self._feed(mount)

    def _feed_all(self, records: Iterable[Record]) -> None:
        for record in records:
            self._feed(record)
