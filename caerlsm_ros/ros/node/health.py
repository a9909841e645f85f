"""Works out why no map is coming, and says so with the cure."""

import time
from collections import Counter

from rclpy.node import Node

from caerlsm_ros.core.config import Config
from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.records.types import StampedScan
from caerlsm_ros.ros.node.frame_check import Agreement
from caerlsm_ros.ros.node.inputs import LOG_PERIOD
from caerlsm_ros.ros.node.sources import GRAPH_MARKERS, POSE, SCAN, Sources

PATIENCE = 5.0
"""Seconds for which a trouble must last before it is logged."""
GRAPH_PATIENCE = 30.0
"""slam_toolbox publishes its graph every 10 s unless told otherwise."""
STRAY_POSES = 10


class Health:
    """Call `check` about once a second."""

    def __init__(self, node: Node, config: Config, pipeline: Pipeline, sources: Sources) -> None:
        self.trouble = ""
        """What has been wrong for a while; the first cause only, since it explains the rest."""
        self._node, self._config, self._pipeline, self._sources = node, config, pipeline, sources
        self._agreement = Agreement(node, config, sources)
        self._seen: Counter[str] = Counter()
        self._heard_at: dict[str, float] = {}
        self._suspicion, self._suspected_at = "", 0.0
        self._logged_at: dict[str, float] = {}

    def check(self) -> None:
        now, received = time.monotonic(), self._sources.inputs.received
        self._heard_at.update(dict.fromkeys(received - self._seen, now))
        self._seen = received.copy()

        suspicion = self._diagnose(now)
        if suspicion != self._suspicion:
            self._suspicion, self._suspected_at = suspicion, now
        self.trouble = suspicion if now - self._suspected_at >= PATIENCE else ""
        self._logged_at = {
            text: at for text, at in self._logged_at.items() if now - at < LOG_PERIOD
        }
        if self.trouble and self.trouble not in self._logged_at:
            self._logged_at[self.trouble] = now
            self._node.get_logger().warning(self.trouble)

    def _diagnose(self, now: float) -> str:
        scan, topic = self._sources.newest_scan, self._node.resolve_topic_name
        if scan is None or now - self._heard_at[SCAN] > PATIENCE / 2:
            return self._no_scans()
        if not len(scan.scan.points(self._config.max_range)):
            return (
                f"No usable beams on {topic(SCAN)}: every range is zero, NaN, outside the scan's "
                f"own limits or beyond max_range ({self._config.max_range:g} m); "
                "check the driver's range settings, or raise max_range"
            )
        return self._no_mount(scan) or self._no_poses(now) or self._agreement.disagreement()

    def _no_scans(self) -> str:
        topic = self._node.resolve_topic_name(SCAN)
        if self._sources.newest_scan:
            return f"No scans on {topic} any more; check the lidar's driver, unless a bag has ended"
        others = sorted(
            name
            for name, types in self._node.get_topic_names_and_types()
            if "sensor_msgs/msg/LaserScan" in types
            and name != topic
            and "/slam_toolbox/" not in name
        )
        hint = f" (there is {', '.join(others[:4])})" if others else ""
        return (
            f"No scans on {topic}; start the lidar's driver, "
            f"or name its topic with scan_topic:= or by remapping scan{hint}"
        )

    def _no_mount(self, scan: StampedScan) -> str:
        transforms = self._sources.transforms
        if self._config.laser_mount or (transforms and transforms.has_mount(scan.frame_id)):
            return ""
        start = f"No mount for the laser frame '{scan.frame_id}'"
        if transforms is None:
            return f"{start}: tf2_ros is not installed; install it, or set laser_mount: [x, y, yaw]"
        return (
            f"{start}: TF does not link it to {transforms.base}; "
            "publish that transform, or set base_frame, or set laser_mount: [x, y, yaw]"
        )

    def _no_poses(self, now: float) -> str:
        topic, received = self._node.resolve_topic_name, self._seen
        if self._config.pose_source == "tf":
            return self._no_tf_poses()
        if not received[POSE] and not received[GRAPH_MARKERS]:
            trouble = (
                f"No poses on {topic(POSE)}; start slam_toolbox in this namespace "
                "and, from Jazzy on, activate it"
            )
            if self._pipeline.wants_tf and self._sources.transforms:
                return self._no_tf_poses() and f"{trouble}. {self._no_tf_poses()}"
            return trouble
        if not received[POSE]:
            return (
                f"No poses on {topic(POSE)}, though slam_toolbox has a graph; "
                "it sends one for each new node, so move the robot, or undo a remapping of pose"
            )
        graph_heard_at = self._heard_at.setdefault(GRAPH_MARKERS, now)
        if self._heard_at.get(POSE, 0.0) - graph_heard_at > GRAPH_PATIENCE:
            return (
                f"No graph on {topic(GRAPH_MARKERS)}, so loop closures are not followed; "
                "lower slam_toolbox's map_update_interval, and leave its interactive mode"
            )
        if self._sources.stray_poses >= STRAY_POSES:
            return (
                f"The poses on {topic(POSE)} are not stamped like any scan on {topic(SCAN)}; "
                "give this node the scan topic that slam_toolbox reads"
            )
        return ""

    def _no_tf_poses(self) -> str:
        transforms, config = self._sources.transforms, self._config
        if transforms is None or transforms.is_locating:
            return ""
        start = f"No transform from {config.map_frame} to {transforms.base}"
        if transforms.reaches_base(config.map_frame):
            return f"{start} at the scans' stamps; give all nodes the same clock and use_sim_time"
        if transforms.reaches_base(config.odom_frame):
            return (
                f"{start}; start a localiser, or set map_frame to {config.odom_frame} "
                "to map from odometry, which drifts"
            )
        return f"{start}; start the odometry and a localiser, or set map_frame and base_frame"
