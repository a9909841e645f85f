"""The message types that mapping reads, each with its two readers."""

from collections.abc import Callable
from typing import Any, NamedTuple

from caerlsm_ros.records import cdr, messages
from caerlsm_ros.records.graph_markers import read_marker_graph
from caerlsm_ros.records.scans import LaserScan
from caerlsm_ros.records.transforms import transforms_in

SCAN = "sensor_msgs/msg/LaserScan"
TF = "tf2_msgs/msg/TFMessage"
ODOMETRY = "nav_msgs/msg/Odometry"
POSE = "geometry_msgs/msg/PoseWithCovarianceStamped"
MARKERS = "visualization_msgs/msg/MarkerArray"
POSE_GRAPH = "slam_toolbox/msg/PoseGraph"
NEW_NODE = "slam_toolbox/msg/NewNodeEvent"
LOOP_CLOSURE = "slam_toolbox/msg/LoopClosureEvent"


class Reader(NamedTuple):
    from_bytes: Callable[[bytes], Any]
    """The quick way, for ROS 2's usual layout; None for any other."""
    from_object: Callable[[Any], Any]
    """For a message that rclpy or rosbags has deserialised."""


READERS = {
    SCAN: Reader(cdr.read_scan, LaserScan.of),
    TF: Reader(cdr.read_transforms, transforms_in),
    ODOMETRY: Reader(cdr.read_odometry, transforms_in),
    POSE: Reader(cdr.read_pose, messages.pose_record),
    MARKERS: Reader(read_marker_graph, messages.marker_graph_record),
    POSE_GRAPH: Reader(cdr.read_pose_graph, messages.pose_graph_record),
    NEW_NODE: Reader(cdr.read_new_node, messages.new_node_record),
    LOOP_CLOSURE: Reader(cdr.read_loop_closure, messages.loop_closure_record),
}
