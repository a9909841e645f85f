"""Mounts and poses from a real tf2_ros."""

import dataclasses
import math
import time

import numpy as np
import pytest
from geometry_msgs.msg import Quaternion
from rclpy.node import Node
from sensor_msgs.msg import LaserScan
from support.live import MOUNT, drive, offline_segments

from caerlsm_ros.core.config import Config
from caerlsm_ros.records.types import LocatedScan, MarkerGraph, Mount, NodePose, StampedScan
from caerlsm_ros.ros import qos
from caerlsm_ros.ros.demo.simulated import RecordPublisher, scan_message
from caerlsm_ros.ros.node.health import PATIENCE

pytest.importorskip("tf2_ros", reason="needs tf2_ros, from a full ROS installation")
from tf2_msgs.msg import TFMessage

from caerlsm_ros.ros.demo.robot import transform


def publish_static(live, *links):
    publisher = live.node.create_publisher(TFMessage, "tf_static", qos.LATCHED)
    publisher.publish(TFMessage(transforms=list(links)))


def located_scans():
    poses = {record.stamp_ns: record.pose for record in drive() if isinstance(record, NodePose)}
    scans = [record for record in drive() if isinstance(record, StampedScan)]
    return [LocatedScan(scan, poses[scan.stamp_ns]) for scan in scans]


def test_an_upside_down_mount_that_comes_late_with_slashes_in_its_frames(start):
    live = start()
    live.send(
        dataclasses.replace(record, frame_id="/laser", scan=record.scan.mirrored())
        if isinstance(record, StampedScan)
        else record
        for record in drive()
    )
    assert not len(live.seen.segments())
    link = transform(0, "/base_link", "/laser", MOUNT)
    link.transform.rotation = Quaternion(x=math.cos(MOUNT[2] / 2), y=math.sin(MOUNT[2] / 2), w=0.0)
    publish_static(live, link)
    live.shows(offline_segments(drive()))


def test_base_footprint_is_preferred_and_tf_is_left_once_it_is_not_needed(start):
    live = start(align=False)
    publish_static(
        live,
        transform(0, "base_footprint", "base_link", (1.0, 0.0, 0.0)),
        transform(0, "base_link", "laser", (MOUNT[0] - 1.0, *MOUNT[1:])),
    )
    live.send(drive())
    live.shows(offline_segments(drive(), Config(align=False)))
    live.until(lambda: live.node.count_subscribers("tf") == 0)


@pytest.mark.parametrize(("source", "frame"), [("tf", "map"), ("auto", "map"), ("auto", "odom")])
def test_maps_beside_any_localiser_whose_tf_is_late_and_loops(start, source, frame):
    live = start(pose_source=source, map_frame=frame, use_sim_time=True)
    publish_static(live, transform(0, "base_link", "laser", MOUNT))
    robot = RecordPublisher(live.node, with_slam=False)
    moving = live.node.create_publisher(TFMessage, "tf", qos.EVENTS)
    live.until(lambda: robot.is_heard() and moving.get_subscription_count())
    live.settle()
    expected = offline_segments(
        [Mount("laser", tuple(MOUNT)), *located_scans()], Config(pose_source="tf")
    )
    for _ in range(2):
        for located in located_scans():
            robot.publish(located.scan)
            live.session.wait(lambda: False, 0.01)
            stamp = located.scan.stamp_ns
            links = [("map", "odom", (0, 0, 0)), ("odom", "base_link", located.pose)]
            moving.publish(TFMessage(transforms=[transform(stamp, *link) for link in links]))
        live.settle()
        live.shows(expected)
    assert live.seen.figure("pose_source") == "tf"
    assert "TF_OLD_DATA" not in live.log


def test_a_robot_that_stands_beside_a_running_slam_toolbox_gets_walls_and_no_warning(start):
    live, located = start(), located_scans()[0]
    robot = live.robot
    publish_static(live, transform(0, "base_link", "laser", MOUNT))
    moving = live.node.create_publisher(TFMessage, "tf", qos.EVENTS)
    links = [("map", "odom", (0, 0, 0)), ("odom", "base_link", located.pose)]

    def stand():
        now = time.time_ns()
        moving.publish(TFMessage(transforms=[transform(now, *link) for link in links]))
        robot.publish(dataclasses.replace(located.scan, stamp_ns=now))
        robot.publish(MarkerGraph(now, np.arange(1), np.array([located.pose[:2]])))

    live.node.create_timer(0.1, stand)
    live.until(lambda: len(live.seen.segments()))
    long_enough = live.seen.reports + PATIENCE + 3
    live.until(lambda: live.seen.reports > long_enough)
    assert "WARN" not in live.log


def test_a_base_frame_that_differs_from_slam_toolboxs_is_named(start):
    live = start(base_frame="base_link")
    slam = Node("slam_toolbox", namespace=live.namespace, context=live.node.context)
    slam.declare_parameter("base_frame", "axle")
    live.session.executor.add_node(slam)
    publish_static(
        live,
        transform(0, "axle", "base_link", (0.3, 0, 0)),
        transform(0, "base_link", "laser", MOUNT),
    )
    live.send(drive(0.05))
    live.node.create_timer(0.1, lambda: live.robot.publish(located_scans()[0].scan))
    live.until(lambda: "set base_frame to axle" in live.log)


def test_a_missing_map_frame_is_named(start):
    live = start(pose_source="tf")
    publish_static(
        live,
        transform(0, "odom", "base_link", (0, 0, 0)),
        transform(0, "base_link", "laser", MOUNT),
    )
    scans = live.node.create_publisher(LaserScan, "scan", 10)
    live.node.create_timer(0.1, lambda: scans.publish(scan_message(located_scans()[0].scan)))
    live.until(lambda: "No transform from map to base_link; start a localiser" in live.log)
