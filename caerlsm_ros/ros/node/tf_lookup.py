"""What the node takes from TF: each laser's mount and, without slam_toolbox, each scan's pose."""

from collections import deque
from collections.abc import Callable

import tf2_ros
from rclpy.duration import Duration
from rclpy.time import Time
from tf2_msgs.msg import TFMessage

from caerlsm_ros.core.config import Config
from caerlsm_ros.records.messages import mount_record, planar_pose, stamp_ns
from caerlsm_ros.records.types import LocatedScan, Record, StampedScan
from caerlsm_ros.ros import qos
from caerlsm_ros.ros.node.inputs import Inputs

BASE_FRAMES = ("base_footprint", "base_link")
CACHE_SECONDS = 30
JUMP_NS = 5_000_000_000
MAX_WAITING_SCANS = 500
MAX_FRAMES = 1000
SAME_PLACE = 1e-3
"""Metres and radians."""


class Transforms:
    """Feeds Mount and LocatedScan records, as soon as TF allows."""

    def __init__(self, inputs: Inputs, config: Config, feed: Callable[[Record], None]) -> None:
        self.unlocated = 0
        """Scans for which TF had no pose."""
        self.is_locating = False
        """Whether any scan got its pose between the last two calls of `refresh`."""
        self._located = False
        self.base_frames = (config.base_frame,) if config.base_frame else BASE_FRAMES
        self._inputs, self._config, self._feed = inputs, config, feed
        self._buffer = tf2_ros.Buffer(Duration(seconds=CACHE_SECONDS))
        self._newest_stamps: dict[str, int] = {}
        self._mounted: set[str] = set()
        self._unmounted: deque[str] = deque(maxlen=8)
        self._waiting: deque[StampedScan] = deque(maxlen=MAX_WAITING_SCANS)
        inputs.subscribe("/tf_static", TFMessage, qos.STATIC_TRANSFORMS, self._take_static)

    def has_mount(self, frame_id: str) -> bool:
        return bool(self._config.laser_mount) or frame_id in self._mounted

    def reaches_base(self, frame_id: str) -> bool:
        """Say whether TF links a frame with the base."""
        return self._base_linked_to(frame_id) is not None

    def is_apart_from_base(self, frame_id: str) -> bool:
        """Say whether TF has a frame at another x, y or yaw than the base."""
        base = self._base_linked_to(frame_id)
        offset = planar_pose(*self._look_up(base, frame_id, 0)) if base else (0.0,)
        return max(map(abs, offset)) > SAME_PLACE

    def see(self, scan: StampedScan, *, locate: bool) -> None:
        """Look for the scan's mount if that is not known, and for its pose if `locate`."""
        if not self.has_mount(scan.frame_id):
            if scan.frame_id not in self._unmounted:
                self._unmounted.append(scan.frame_id)
            self._find_mounts()
        if locate:
            self.unlocated += len(self._waiting) == MAX_WAITING_SCANS
            self._waiting.append(scan)
            self._locate()

    def refresh(self, *, locate: bool) -> None:
        """Retry the look-ups, and listen to /tf only while one needs it.

        On most robots /tf carries more messages than the lidar, and each costs as much as a scan.
        """
        if not locate:
            self._waiting.clear()
        self._find_mounts()
        self._locate()
        self.is_locating, self._located = self._located, False
        needed = locate or bool(self._unmounted)
        if needed and not self._inputs.is_subscribed("/tf"):
            self._inputs.subscribe("/tf", TFMessage, qos.EVENTS, self._take_moving)
        elif not needed and self._inputs.is_subscribed("/tf"):
            self._inputs.unsubscribe("/tf")

    def time_jumped(self) -> None:
        """Forget the scans that wait for transforms which will now never come."""
        self.unlocated += len(self._waiting)
        self._waiting.clear()

    def _take_static(self, message: TFMessage) -> None:
        for transform in message.transforms:
            self._buffer.set_transform_static(transform, "/tf_static")

    def _take_moving(self, message: TFMessage) -> None:
        for transform in message.transforms:
            child, stamp = transform.child_frame_id, stamp_ns(transform.header.stamp)
            # tf2_ros would refuse, and warn of, every transform after a bag has looped.
            if stamp < self._newest_stamps.get(child, stamp) - JUMP_NS:
                self._buffer.clear()
                self._newest_stamps.clear()
            self._newest_stamps[child] = max(stamp, self._newest_stamps.get(child, stamp))
            self._buffer.set_transform(transform, "/tf")

    def _base_linked_to(self, frame_id: str) -> str | None:
        for base in self.base_frames:
            # tf2 links any name to itself, and logs an error for an empty one.
            if frame_id and self._buffer.can_transform_core(base, frame_id, Time())[0]:
                return base
        return None

    def _find_mounts(self) -> None:
        """Look each mount up once, as slam_toolbox does."""
        for frame_id in list(self._unmounted):
            base = self._base_linked_to(frame_id)
            if base is not None and len(self._mounted) < MAX_FRAMES:
                self.base_frames = (base,)
                self._feed(mount_record(frame_id, *self._look_up(base, frame_id, 0)))
                self._unmounted.remove(frame_id)
                self._mounted.add(frame_id)

    def _locate(self) -> None:
        """Give each waiting scan the pose at its stamp, once TF has got that far."""
        map_frame = self._config.map_frame
        base = self._base_linked_to(map_frame) if self._waiting else None
        if base is None:
            return
        latest = self._buffer.lookup_transform_core(map_frame, base, Time())
        # A chain of static transforms has no stamp, and holds at any time.
        horizon = stamp_ns(latest.header.stamp) or float("inf")
        while self._waiting and self._waiting[0].stamp_ns <= horizon:
            scan = self._waiting.popleft()
            try:
                pose = planar_pose(*self._look_up(map_frame, base, scan.stamp_ns))
            except (tf2_ros.TransformException, ValueError):
                self.unlocated += 1
            else:
                self._located = True
                self._feed(LocatedScan(scan, pose))

    def _look_up(self, parent: str, child: str, stamp: int) -> tuple[list[float], list[float]]:
        found = self._buffer.lookup_transform_core(parent, child, Time(nanoseconds=stamp))
        shift, turn = found.transform.translation, found.transform.rotation
        return [shift.x, shift.y, shift.z], [turn.x, turn.y, turn.z, turn.w]
