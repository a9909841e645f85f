"""Works out why no map is coming, and says so with the cure."""

import math
import time
from collections import Counter, deque

from rclpy.node import Node

from caerlsm_ros.core.config import Config
from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.placing.frames.levelling import MAX_TILT
from caerlsm_ros.records.names import leaf
from caerlsm_ros.records.scans import CONVERTERS
from caerlsm_ros.records.types import StampedScan
from caerlsm_ros.ros.node.frame_check import FrameCheck
from caerlsm_ros.ros.node.inputs import LOG_PERIOD
from caerlsm_ros.ros.node.sources import GRAPH_MARKERS, POSE, SCAN, Sources

PATIENCE = 5.0
"""Seconds for which a trouble must last before it is logged."""
GRAPH_PATIENCE = 30.0
"""slam_toolbox publishes its graph every 10 s unless told otherwise."""
STRAY_POSES = 10
EXAMPLE_MOUNT = "laser_mount to x, y and yaw, such as [0.2, 0.0, 0.0]"


class Health:
    """Call `check` about once a second."""

    def __init__(self, node: Node, config: Config, pipeline: Pipeline, sources: Sources) -> None:
        self.trouble = ""
        """What has been wrong for a while; the first cause only, since it explains the rest."""
        self._node, self._config, self._pipeline, self._sources = node, config, pipeline, sources
        self._frame_check = FrameCheck(node, config, sources)
        self._seen: Counter[str] = Counter()
        self._heard_at: dict[str, float] = {}
        self._nodes, self._mapped_at = 0, -math.inf
        self._suspicion, self._suspected_at = "", 0.0
        self._logged_at: dict[str, float] = {}
        self._notes: list[str] = []
        self._said: deque[str] = deque(maxlen=1000)

    def check(self) -> None:
        now, received = time.monotonic(), self._sources.inputs.received
        self._heard_at.update(dict.fromkeys(received - self._seen, now))
        self._seen = received.copy()
        if (nodes := self._pipeline.counters.nodes) != self._nodes:
            self._nodes, self._mapped_at = nodes, now

        self._tell_of_corrections()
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

    def _tell_of_corrections(self) -> None:
        """Each is said once, and only if it lasts: at start, TF comes in piece by piece."""
        earlier, self._notes = self._notes, self._sources.lidars.notes()
        for note in self._notes:
            if note in earlier and note not in self._said:
                self._said.append(note)
                self._node.get_logger().warning(note[0].upper() + note[1:])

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
        trouble = self._no_mount(scan) or self._no_poses(now) or self._frame_check.disagreement()
        return trouble or self._no_extra_scans(now)

    def _no_scans(self) -> str:
        topic = self._node.resolve_topic_name(SCAN)
        if self._sources.newest_scan:
            return f"No scans on {topic} any more; check the lidar's driver, unless a bag has ended"
        topics = self._node.get_topic_names_and_types()
        others = sorted(
            name
            for name, types in topics
            if "sensor_msgs/msg/LaserScan" in types
            and name != topic
            and "/slam_toolbox/" not in name
        )
        for name, types in () if others else topics:
            for kind in CONVERTERS.keys() & types:
                return (
                    f"No scans on {topic}, but there is a {leaf(kind)} on {name}; "
                    f"if that is the lidar's, convert it with {CONVERTERS[kind]}"
                )
        hint = f" (there is {', '.join(others[:4])})" if others else ""
        return (
            f"No scans on {topic}; start the lidar's driver, "
            f"or name its topic with scan_topic:= or by remapping scan{hint}"
        )

    def _no_mount(self, scan: StampedScan) -> str:
        lidars = self._sources.lidars
        lasers = lidars.locator.lasers
        if any(laser.mount and laser.tilt <= MAX_TILT for laser in lasers):
            return ""
        if any(laser.mount for laser in lasers):
            return "No level lidar: TF has it sweep a steep plane; correct TF, or set laser_mount"
        start = f"No mount for the laser frame '{next(iter(lasers.by_frame), scan.frame_id)}'"
        if not lidars.has_tf:
            return f"{start}: tf2_ros is not installed; install it, or set {EXAMPLE_MOUNT}"
        return (
            f"{start}: TF does not link it to {lidars.locator.chains.base}; "
            f"publish that transform, or set base_frame, or set {EXAMPLE_MOUNT}"
        )

    def _no_extra_scans(self, now: float) -> str:
        for topic in self._sources.lidars.extra_topics:
            if now - self._heard_at.get(topic, -math.inf) > PATIENCE / 2:
                name = self._node.resolve_topic_name(topic)
                return f"No scans on {name}; start that lidar, or take it out of extra_scan_topics"
        return ""

    def _no_poses(self, now: float) -> str:
        topic, received = self._node.resolve_topic_name, self._seen
        if self._config.pose_source in ("tf", "scans"):
            return self._no_tf_poses() if self._config.pose_source == "tf" else ""
        if not received[POSE] and not received[GRAPH_MARKERS]:
            trouble = (
                f"No poses on {topic(POSE)}; start slam_toolbox in this namespace "
                "and, from Jazzy on, activate it"
            )
            if self._pipeline.wants_tf and self._sources.lidars.has_tf:
                return self._no_tf_poses() and f"{trouble}. {self._no_tf_poses()}"
            return trouble
        if not received[POSE]:
            if self._sources.lidars.is_locating and len(self._pipeline.mapper.segments()):
                return ""  # the robot has stood since the node started, and its walls are there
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
        # A filter's stamps that are a little off still make nodes.
        if self._sources.stray_poses >= STRAY_POSES and now - self._mapped_at > PATIENCE:
            return (
                f"The poses on {topic(POSE)} are not stamped like any scan on {topic(SCAN)}; "
                "give this node the scan topic that slam_toolbox reads"
            )
        return ""

    def _no_tf_poses(self) -> str:
        lidars, config = self._sources.lidars, self._config
        if not lidars.has_tf or lidars.is_locating:
            return ""
        chains = lidars.locator.chains
        start = f"No transform from {config.map_frame} to {chains.base}"
        if chains.route:
            return f"{start} at the scans' stamps; give all nodes the same clock and use_sim_time"
        if chains.routes.from_odometry(chains.base):
            return (
                f"{start}; start a localiser, or set pose_source to scans "
                "to map from the scans and the odometry"
            )
        return (
            f"{start}; start a localiser, set map_frame and base_frame, or set pose_source to scans"
        )
