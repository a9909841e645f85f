"""Everything that the node listens to, turned into records for the pipeline."""

import time
from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import LaserScan
from visualization_msgs.msg import MarkerArray

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.settings import SettingError
from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.records import messages
from caerlsm_ros.records.graph_markers import read_marker_graph
from caerlsm_ros.records.types import MarkerGraph, Record, StampedScan
from caerlsm_ros.ros import qos
from caerlsm_ros.ros.node.inputs import Inputs

if TYPE_CHECKING:
    from caerlsm_ros.ros.node.tf_lookup import Transforms

SCAN = "scan"
POSE = "pose"
GRAPH_MARKERS = "slam_toolbox/graph_visualization"
REMEMBERED_STAMPS = 10_000


class Sources:
    """Subscribes to what `pose_source` needs, as far as its messages are installed."""

    def __init__(self, node: Node, config: Config, pipeline: Pipeline) -> None:
        self.inputs = Inputs(node)
        self.newest_scan: StampedScan | None = None
        self.pose_frame = ""
        self.stray_poses = 0
        """How many poses in a row were stamped like no recent scan."""
        self._scan_stamps: deque[int] = deque(maxlen=REMEMBERED_STAMPS)
        self._pose_stamp = -1
        self.slowest_feed = 0.0
        """Seconds; whoever reports it clears it."""
        self._node, self._pipeline = node, pipeline
        self.transforms = self._listen_to_tf(config)
        self.inputs.subscribe(SCAN, LaserScan, qos.SCANS, self._take_scan)
        if config.pose_source != "tf":
            self.inputs.subscribe(POSE, PoseWithCovarianceStamped, qos.EVENTS, self._take_pose)
            self._follow(GRAPH_MARKERS, MarkerArray, qos.SNAPSHOTS, _marker_graph, raw=True)
        if config.pose_source in ("auto", "pose_graph"):
            self._listen_to_events(config)
        self.refresh()

    def refresh(self) -> None:
        """Do what waits on time alone."""
        if self.transforms:
            self.transforms.refresh(locate=self._pipeline.wants_tf)

    def _listen_to_tf(self, config: Config) -> "Transforms | None":
        try:
            from caerlsm_ros.ros.node.tf_lookup import Transforms
        except ImportError as error:
            if config.pose_source == "tf":
                raise SettingError(f"pose_source tf needs tf2_ros: {error}") from error
            return None
        return Transforms(self.inputs, config, self._feed)

    def _listen_to_events(self, config: Config) -> None:
        try:
            from slam_toolbox.msg import LoopClosureEvent, NewNodeEvent, PoseGraph
        except ImportError as error:
            if config.pose_source == "pose_graph":
                raise SettingError(
                    "pose_source pose_graph needs a slam_toolbox that has the PoseGraph message, "
                    "which Humble's, Jazzy's and Kilted's lack; use auto"
                ) from error
            return
        for name, kind, profile, convert in (
            ("new_node_event", NewNodeEvent, qos.EVENTS, messages.new_node_record),
            ("loop_closure_event", LoopClosureEvent, qos.EVENTS, messages.loop_closure_record),
            ("pose_graph", PoseGraph, qos.SNAPSHOTS, messages.pose_graph_record),
        ):
            self._follow(f"slam_toolbox/{name}", kind, profile, convert)

    def _follow(
        self,
        topic: str,
        kind: type,
        profile: QoSProfile,
        convert: Callable[[Any], Record],
        *,
        raw: bool = False,
    ) -> None:
        self.inputs.subscribe(topic, kind, profile, lambda got: self._feed(convert(got)), raw=raw)

    def _take_pose(self, message: PoseWithCovarianceStamped) -> None:
        pose = messages.pose_record(message)
        self._feed(pose)
        self.pose_frame = message.header.frame_id.lstrip("/")
        # Each pose is judged when the next comes, by which time a late scan is here.
        earlier, self._pose_stamp = self._pose_stamp, pose.stamp_ns
        self.stray_poses = 0 if earlier in reversed(self._scan_stamps) else self.stray_poses + 1

    def _take_scan(self, message: LaserScan) -> None:
        scan = self.newest_scan = messages.scan_record(message)
        self._scan_stamps.append(scan.stamp_ns)
        self._feed(scan)
        if self.transforms:
            self.transforms.see(scan, locate=self._pipeline.wants_tf)

    def _feed(self, record: Record) -> None:
        started = time.perf_counter()
        self._pipeline.feed(record)
        self.slowest_feed = max(self.slowest_feed, time.perf_counter() - started)


def _marker_graph(data: bytes) -> MarkerGraph:
    graph = read_marker_graph(data)
    return graph or messages.marker_graph_record(deserialize_message(data, MarkerArray))
