"""Publishes the simulator's records as a lidar driver and slam_toolbox would."""

import array
import math
from typing import Any

from geometry_msgs.msg import Point, PoseWithCovarianceStamped, Quaternion, Vector3
from rclpy.node import Node
from rclpy.time import Time
from sensor_msgs.msg import LaserScan
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from caerlsm_ros.records.messages import NODE_NAMESPACE
from caerlsm_ros.records.types import MarkerGraph, NodePose, Record, StampedScan
from caerlsm_ros.ros import qos
from caerlsm_ros.ros.node.sources import GRAPH_MARKERS, POSE, SCAN


def header(stamp_ns: int, frame_id: str) -> Header:
    return Header(stamp=Time(nanoseconds=stamp_ns).to_msg(), frame_id=frame_id)


def turn(yaw: float) -> Quaternion:
    return Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2))


def scan_message(record: StampedScan) -> LaserScan:
    scan = record.scan
    return LaserScan(
        header=header(record.stamp_ns, record.frame_id),
        angle_min=scan.angle_min,
        angle_max=scan.angle_min + scan.angle_increment * (len(scan.ranges) - 1),
        angle_increment=scan.angle_increment,
        range_min=scan.range_min,
        range_max=scan.range_max,
        ranges=array.array("f", scan.ranges.astype("f").tobytes()),
    )


def pose_message(record: NodePose) -> PoseWithCovarianceStamped:
    x, y, yaw = record.pose
    message = PoseWithCovarianceStamped(header=header(record.stamp_ns, "map"))
    message.pose.pose.position, message.pose.pose.orientation = Point(x=x, y=y), turn(yaw)
    return message


def graph_message(record: MarkerGraph) -> MarkerArray:
    shared = {
        "header": header(record.stamp_ns, "map"),
        "ns": NODE_NAMESPACE,
        "type": Marker.SPHERE,
        "scale": Vector3(x=0.1, y=0.1, z=0.1),
        "color": ColorRGBA(r=1.0, a=1.0),
    }
    markers = [Marker(action=Marker.DELETEALL)]
    for node_id, (x, y) in zip(record.ids.tolist(), record.positions.tolist(), strict=True):
        markers.append(Marker(id=node_id, **shared))
        markers[-1].pose.position = Point(x=x, y=y)
    return MarkerArray(markers=markers)


class RecordPublisher:
    """The topics of Humble, Jazzy and Kilted; records of other kinds are passed over."""

    def __init__(self, node: Node, *, with_slam: bool = True) -> None:
        topics: list[tuple[type, str, type, Any]] = [(StampedScan, SCAN, LaserScan, scan_message)]
        if with_slam:
            topics.append((NodePose, POSE, PoseWithCovarianceStamped, pose_message))
            topics.append((MarkerGraph, GRAPH_MARKERS, MarkerArray, graph_message))
        self.sent = {topic: 0 for _, topic, _, _ in topics}
        self._routes = {
            kind: (topic, node.create_publisher(message_type, topic, qos.EVENTS), convert)
            for kind, topic, message_type, convert in topics
        }

    def is_heard(self) -> bool:
        return all(publisher.get_subscription_count() for _, publisher, _ in self._routes.values())

    def publish(self, record: Record) -> None:
        if type(record) in self._routes:
            topic, publisher, convert = self._routes[type(record)]
            publisher.publish(convert(record))
            self.sent[topic] += 1
