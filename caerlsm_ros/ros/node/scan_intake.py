"""The node's scans and TF, turned into records by the rules that bags are read by."""

import functools
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from rclpy.node import Node
from sensor_msgs import msg

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.settings import SettingError
from caerlsm_ros.placing.frames.chains import Poses
from caerlsm_ros.placing.frames.link_history import History
from caerlsm_ros.placing.frames.locator import Locator
from caerlsm_ros.placing.frames.tree import Tree
from caerlsm_ros.records.scans import LaserScan, ScanCleaner
from caerlsm_ros.records.transforms import StampedTransform
from caerlsm_ros.records.types import Record, StampedScan
from caerlsm_ros.ros import qos
from caerlsm_ros.ros.node.inputs import Inputs

if TYPE_CHECKING:
    from caerlsm_ros.ros.node.tf_lookup import TfListener

SCAN = "scan"
MOUNT_PATIENCE = 2.0
"""Seconds for which `pose_source: scans` waits for TF to name the mount."""
FIRST_POSES = {"auto": Poses.MAP, "tf": Poses.MAP, "scans": Poses.ODOMETRY}


class ScanIntake:
    """Call `refresh` about once a second. `on_scan` gets each scan of the main topic."""

    def __init__(
        self,
        node: Node,
        inputs: Inputs,
        config: Config,
        extra_topics: tuple[str, ...],
        feed: Callable[[Record], None],
        on_scan: Callable[[StampedScan], None],
    ) -> None:
        self.is_locating = False
        """Whether any scan got its pose between the last two calls of `refresh`."""
        self._inputs, self._config, self._feed, self._on_scan = inputs, config, feed, on_scan
        self._listener: TfListener | None = None
        self.tree = Tree()
        self.locator = Locator(config, self.tree, self._listen_to_tf())
        self._poses = FIRST_POSES.get(config.pose_source, Poses.GRAPH)
        self._follow()
        self._located = self._scans = 0
        self._first_scan_at: float | None = None
        self._cleaners: dict[str, ScanCleaner] = {}
        names = {node.resolve_topic_name(topic): topic for topic in (*extra_topics, SCAN)}
        for name, topic in names.items():
            self._cleaners[topic] = ScanCleaner(name, config.max_range)
            take = functools.partial(self._take_scan, topic)
            inputs.subscribe(topic, msg.LaserScan, qos.SCANS, take)

    @property
    def has_tf(self) -> bool:
        return self._listener is not None

    @property
    def extra_topics(self) -> list[str]:
        return [topic for topic in self._cleaners if topic != SCAN]

    def follow_graph(self) -> None:
        """From now on slam_toolbox gives the poses."""
        if self._poses is not Poses.GRAPH:
            self._poses = Poses.GRAPH
            self._follow()

    def refresh(self) -> None:
        """Do what waits on time alone."""
        locator, scans = self.locator, self._inputs.received[SCAN]
        self.is_locating, self._located = locator.located > self._located, locator.located
        is_mounted = all(laser.mount for laser in locator.lasers)
        if (
            scans and scans == self._scans and is_mounted
        ):  # no later scan will make the waiting ones due
            self.finish()
        self._scans = scans
        if self._listener:
            needs_poses = self._config.align or self._poses is not Poses.GRAPH
            self._listener.listen_to_moving(needs_poses or not is_mounted)

    def finish(self) -> None:
        self._feed_all(self.locator.finish())

    def notes(self) -> list[str]:
        """Say what is being corrected or left out."""
        mended = [note for cleaner in self._cleaners.values() for note in cleaner.notes()]
        return mended + self.locator.notes()

    def _listen_to_tf(self) -> type[History]:
        try:
            from caerlsm_ros.ros.node.tf_lookup import Tf2History, TfListener
        except ImportError as error:
            if self._config.pose_source == "tf":
                raise SettingError(f"pose_source tf needs tf2_ros: {error}") from error
            return History
        self._listener = TfListener(
            self._inputs, self._take_transforms, lambda data: self.locator.can_skip(data)
        )
        return Tf2History

    def _follow(self, may_assume_mount: bool = False) -> None:
        for_graph = self._config.pose_source not in ("tf", "scans")
        self.locator.follow(self._poses, for_graph=for_graph, may_assume_mount=may_assume_mount)

    def _take_scan(self, topic: str, raw: LaserScan) -> None:
        scan = self._cleaners[topic].clean(raw)
        if topic == SCAN:
            self._on_scan(scan)
        if self._poses is Poses.ODOMETRY and not self.locator.may_assume_mount:
            self._first_scan_at = self._first_scan_at or time.monotonic()
            if not self.has_tf or time.monotonic() - self._first_scan_at > MOUNT_PATIENCE:
                self._follow(may_assume_mount=True)
        self._feed_all(self.locator.add_scan(scan, self._inputs.arrival_ns, topic != SCAN))

    def _take_transforms(self, transforms: list[StampedTransform], static: bool) -> None:
        self._feed_all(self.locator.add_transforms(transforms, self._inputs.arrival_ns, static))

    def _feed_all(self, records: list[Record]) -> None:
        for record in records:
            self._feed(record)
