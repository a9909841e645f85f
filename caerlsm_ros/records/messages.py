"""Turns ROS messages, from rclpy or from rosbags, into records. A bad one raises ValueError."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from caerlsm_ros.core.geometry import MAX_COORDINATE, Floats, Ints, Pose
from caerlsm_ros.records.types import (
    LoopClosure,
    MarkerGraph,
    Mount,
    NewNode,
    NodePose,
    PoseGraph,
)

NODE_NAMESPACE = "slam_toolbox"
SPHERE = 2
ADD = 0


def stamp_ns(stamp: Any) -> int:
    """Return a builtin_interfaces/Time in nanoseconds."""
    return int(stamp.sec) * 1_000_000_000 + int(stamp.nanosec)


def planar_pose(translation_xyz: Iterable[float], quaternion_xyzw: Iterable[float]) -> Pose:
    """Flatten a transform to x, y and the heading of its x axis."""
    x, y, _ = translation_xyz
    qx, qy, qz, qw = quaternion_xyzw
    if not (abs(x) <= MAX_COORDINATE and abs(y) <= MAX_COORDINATE):
        raise ValueError(f"the position ({x}, {y}) is not finite, or beyond {MAX_COORDINATE:g} m")
    if not 1e-6 < qx * qx + qy * qy + qz * qz + qw * qw < 1e6:
        raise ValueError(f"the quaternion ({qx}, {qy}, {qz}, {qw}) is not a rotation")
    yaw = math.atan2(2.0 * (qw * qz + qx * qy), qw * qw + qx * qx - qy * qy - qz * qz)
    return float(x), float(y), yaw


def mount_record(
    frame_id: str, translation_xyz: Iterable[float], quaternion_xyzw: Iterable[float]
) -> Mount:
    """Describe the transform from the base frame to a laser's frame. Tilt is left out."""
    qx, qy, qz, qw = quaternion_xyzw
    pose = planar_pose(translation_xyz, (qx, qy, qz, qw))
    points_down = bool(qx * qx + qy * qy > qz * qz + qw * qw)
    return Mount(frame_id.lstrip("/"), pose, points_down)


def pose_record(message: Any) -> NodePose:
    """Read slam_toolbox's `pose`, a geometry_msgs/PoseWithCovarianceStamped."""
    header = message.header
    return NodePose(stamp_ns(header.stamp), _pose(message.pose.pose), header.frame_id.lstrip("/"))


def new_node_record(message: Any) -> NewNode:
    """Read a slam_toolbox/NewNodeEvent."""
    return new_node(int(message.new_node_id), _pose(message.pose))


def new_node(node_id: int, pose: Pose) -> NewNode:
    if node_id < 0:
        raise ValueError(f"the node id {node_id} is negative")
    return NewNode(node_id, pose)


def loop_closure_record(message: Any) -> LoopClosure:
    """Read a slam_toolbox/LoopClosureEvent."""
    return LoopClosure(stamp_ns(message.stamp))


def pose_graph_record(message: Any) -> PoseGraph:
    """Read a slam_toolbox/PoseGraph."""
    ids = np.array([node.node_id for node in message.nodes], dtype=np.int64)
    motions = np.array([_motion(node.pose) for node in message.nodes]).reshape(-1, 7)
    return pose_graph(stamp_ns(message.header.stamp), ids, motions)


def pose_graph(stamp: int, ids: Ints, motions: Floats) -> PoseGraph:
    """Check, flatten and sort the nodes; each has a position and a quaternion."""
    x, y, _, qx, qy, qz, qw = motions.T
    with np.errstate(over="ignore", invalid="ignore"):
        norms = qx * qx + qy * qy + qz * qz + qw * qw
    if not ((norms > 1e-6) & (norms < 1e6)).all():
        raise ValueError("the graph has a node whose quaternion is not a rotation")
    yaws = np.arctan2(2.0 * (qw * qz + qx * qy), qw * qw + qx * qx - qy * qy - qz * qz)
    poses = np.column_stack((x, y, yaws))
    order = _order_by_id(ids, poses)
    return PoseGraph(stamp, ids[order], poses[order])


def marker_graph_record(message: Any) -> MarkerGraph:
    """Read slam_toolbox's `graph_visualization`, a visualization_msgs/MarkerArray."""
    nodes = [
        marker
        for marker in message.markers
        if marker.ns == NODE_NAMESPACE and marker.type == SPHERE and marker.action == ADD
    ]
    return marker_graph(
        stamp_ns(nodes[0].header.stamp) if nodes else 0,
        np.array([node.id for node in nodes], dtype=np.int64),
        np.array([(node.pose.position.x, node.pose.position.y) for node in nodes]).reshape(-1, 2),
    )


def marker_graph(stamp: int, ids: Ints, positions: Floats) -> MarkerGraph:
    """Check and sort the fields of the node markers."""
    order = _order_by_id(ids, positions)
    return MarkerGraph(stamp, ids[order], positions[order])


def _motion(pose: Any) -> tuple[float, ...]:
    at, turn = pose.position, pose.orientation
    return at.x, at.y, at.z, turn.x, turn.y, turn.z, turn.w


def _pose(pose: Any) -> Pose:
    motion = _motion(pose)
    return planar_pose(motion[:3], motion[3:])


def _order_by_id(ids: Ints, coordinates: Floats) -> Ints:
    order = np.argsort(ids, kind="stable")
    if (ids < 0).any() or (np.diff(ids[order]) == 0).any():
        raise ValueError("the graph has a negative or a repeated node id")
    if not (np.abs(coordinates) <= MAX_COORDINATE).all():
        raise ValueError(f"the graph has a node that is not finite, or beyond {MAX_COORDINATE:g} m")
    return order
