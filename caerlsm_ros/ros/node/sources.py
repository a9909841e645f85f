"""Everything that the node listens to, turned into records for the pipeline."""

from collections import deque
from collections.abc import Callable

from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.settings import SettingError
from caerlsm_ros.records.types import NodePose, Record, StampedScan
from caerlsm_ros.ros import qos
from caerlsm_ros.ros.node.inputs import Inputs
from caerlsm_ros.ros.node.scan_intake import SCAN, ScanIntake

__all__ = ["GRAPH_MARKERS", "POSE", "SCAN", "Sources"]

POSE = "pose"
GRAPH_MARKERS = "slam_toolbox/graph_visualization"
REMEMBERED_STAMPS = 10_000


class Sources:
    """Subscribes to what `pose_source` needs, as far as its messages are installed."""

    def __init__(
        self,
        node: Node,
        config: Config,
        feed: Callable[[Record], None],
        extra_topics: tuple[str, ...],
    ) -> None:
        self.inputs = Inputs(node)
        self.newest_scan: StampedScan | None = None
        self.pose_frame = ""
        self.stray_poses = 0
        """How many poses in a row were stamped like no recent scan."""
        self._scan_stamps: deque[int] = deque(maxlen=REMEMBERED_STAMPS)
        self._pose_stamp = -1
        self._feed = feed
        self.lidars = ScanIntake(
            node, self.inputs, config, extra_topics, self._feed, self._note_scan
        )
        if config.pose_source not in ("tf", "scans"):
            self.inputs.subscribe(POSE, PoseWithCovarianceStamped, qos.EVENTS, self._take_pose)
            self.inputs.subscribe(GRAPH_MARKERS, MarkerArray, qos.SNAPSHOTS, self._feed)
        if config.pose_source in ("auto", "pose_graph"):
            self._listen_to_events(config)
        self.lidars.refresh()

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
        for name, kind, profile in (
            ("new_node_event", NewNodeEvent, qos.EVENTS),
            ("loop_closure_event", LoopClosureEvent, qos.EVENTS),
            ("pose_graph", PoseGraph, qos.SNAPSHOTS),
        ):
            self.inputs.subscribe(f"slam_toolbox/{name}", kind, profile, self._feed)

    def _take_pose(self, pose: NodePose) -> None:
        self.lidars.follow_graph()
        self._feed(pose)
        self.pose_frame = pose.frame_id
        # Each pose is judged when the next comes, by which time a late scan is here.
        earlier, self._pose_stamp = self._pose_stamp, pose.stamp_ns
        self.stray_poses = 0 if earlier in reversed(self._scan_stamps) else self.stray_poses + 1

    def _note_scan(self, scan: StampedScan) -> None:
        self.newest_scan = scan
        self._scan_stamps.append(scan.stamp_ns)
