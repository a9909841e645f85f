"""Looks ahead in a bag to learn its frames. Reads no more of it than the question needs."""

from collections.abc import Iterator
from itertools import islice

from caerlsm_ros.core.config import Config
from caerlsm_ros.files.errors import FileError
from caerlsm_ros.placing.frames.locator import MAX_WAIT_NS, find_mount
from caerlsm_ros.placing.frames.routes import PoseRoute, Routes
from caerlsm_ros.placing.frames.tree import Tree
from caerlsm_ros.recordings.bags.bag import Bag
from caerlsm_ros.recordings.decoder import ODOMETRY, TF, Decoder
from caerlsm_ros.recordings.topics import of_type
from caerlsm_ros.records.messages import stamp_ns
from caerlsm_ros.records.names import leaf, namespace, nearest
from caerlsm_ros.records.transforms import Link, transforms_in
from caerlsm_ros.records.types import Mount

FIRST_MESSAGES = 1000
COMPARED_SCANS = 100
REPLAY = "replay it through slam_toolbox: ros2 launch caerlsm_ros replay.launch.py bag:=BAG"


class TfSurvey:
    """The TF of the robot that publishes `scan_topic`, whose first scan is in `laser`."""

    def __init__(
        self, bag: Bag, decoder: Decoder, config: Config, scan_topic: str, laser: str
    ) -> None:
        self._bag, self._decoder, self._config, self._scan_topic = bag, decoder, config, scan_topic
        self.tree = Tree()
        self._routes = Routes(self.tree, config, laser)
        self._base = ""
        names = of_type(bag, TF)
        self.topics = self._ours([name for name in names if leaf(name) != "tf_static"])
        # Static links come first, wherever in the bag they were recorded.
        for message in bag.messages(self._ours([n for n in names if leaf(n) == "tf_static"])):
            self.tree.learn(transforms_in(decoder.decode(message)), static=True)
        self._unread = bag.messages(self.topics)
        self._read_on(FIRST_MESSAGES)
        self._find_odometry_topics()

    def mount(self, laser: str) -> Mount:
        """Return where a laser sits on the base, or raise FileError."""
        while True:
            base = self._base or self._routes.bases()[0]
            if mount := find_mount(self.tree, self._config, self._routes, base, laser):
                return mount
            if not self._read_on(FIRST_MESSAGES):
                break
        cause = f"no transform leads from {base} to the laser's frame {laser}"
        cure = "give the mount in metres and radians: --set laser_mount=[X,Y,YAW]"
        parents = [link.parent for link in self.tree.values if link.child == laser]
        if parents and not self._routes.is_fixed(parents[0]) and not self._routes.named(base):
            cure = f"set base_frame (the laser is on {parents[0]}), or {cure}"
        raise FileError(self._bag.path, cause, cure)

    def pose_route(self, passed_over: str) -> PoseRoute:
        """Return the map's TF, else the odometry's TF or topic, or raise FileError.

        `passed_over` is slam_toolbox's pose topic, if the bag has one.
        """
        self._read_on(None)
        # If only a frame without the laser is located, what is missing is the mount.
        for base in self._routes.bases():
            if found := self._routes.from_map(base) or self._routes.from_odometry(base):
                self._base = base
                return found
        lacking = (
            f"no TF from {self._config.map_frame} or {self._config.odom_frame} to "
            f"{self._routes.bases()[0]}, and no Odometry of that frame"
        )
        if passed_over:
            cure = f"leave pose_source at auto, to map from {passed_over}"
            raise FileError(self._bag.path, f"pose_source is tf, but it has {lacking}", cure)
        cause = f"it has no poses: no slam_toolbox topics, {lacking}"
        raise FileError(self._bag.path, cause, f"record odometry too, then {REPLAY}")

    def clocks_disagree(self, topics: list[str], odometry: Link) -> bool:
        """Say whether the first scans are all stamped far from the odometry recorded with them."""

        def gaps() -> Iterator[int]:
            newest = None
            for message in self._bag.messages([self._scan_topic, *topics]):
                decoded = self._decoder.decode(message)
                if message.topic != self._scan_topic:
                    stamps = [at for link, at, _ in transforms_in(decoded) if link == odometry]
                    newest = stamps[-1] if stamps else newest
                elif newest is not None:
                    yield abs(stamp_ns(decoded.header.stamp) - newest)
                    newest = None

        return min(islice(gaps(), COMPARED_SCANS), default=0) > MAX_WAIT_NS

    def _read_on(self, count: int | None) -> bool:
        """Learn from more of /tf; false at its end."""
        message = None
        for message in islice(self._unread, count):
            self.tree.learn(transforms_in(self._decoder.decode(message)))
        return message is not None

    def _find_odometry_topics(self) -> None:
        names = of_type(self._bag, ODOMETRY)
        ours = nearest(names, self._scan_topic)
        names.sort(
            key=lambda name: (name not in ours, "filtered" not in name, leaf(name) != "odom")
        )
        for name in names:
            for message in islice(self._bag.messages([name]), 1):
                self.tree.odometry_topics[name] = transforms_in(self._decoder.decode(message))[0][0]

    def _ours(self, names: list[str]) -> list[str]:
        """Leave out the TF topics of other robots."""
        ours = nearest(names, self._scan_topic)
        return [name for name in names if name in ours or not namespace(name)]
