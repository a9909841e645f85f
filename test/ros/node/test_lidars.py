"""The node mends what the bag reader mends, and needs no poses."""

import math
import time

import numpy as np
import pytest
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import LaserScan, PointCloud2
from support import bags, faults
from support.live import same_walls
from support.rooms import WALLS

from caerlsm_ros.ros import qos

REAR = (-0.3, -0.1, 2.8)


def play(live, entries, types, seconds=faults.SECONDS):
    """Publish the messages at the pace of their recording."""
    publishers = {
        topic: live.node.create_publisher(
            kind, topic[1:], qos.LATCHED if "static" in topic else qos.EVENTS
        )
        for topic, kind in types.items()
    }
    live.until(lambda: all(each.get_subscription_count() for each in publishers.values()))
    live.settle()
    began = time.monotonic()
    for topic, _, time_ns, data in bags.serialised(entries):
        due = (time_ns - bags.START_NS) / 1e9
        if due < seconds:
            time.sleep(max(began + due - time.monotonic(), 0.0))
            publishers[topic].publish(deserialize_message(data, types[topic]))


def lengths(segments):
    return np.sort(np.hypot(*(segments[:, 2:] - segments[:, :2]).T)).tolist()


def test_scans_alone_in_degrees_and_without_stamps(start):
    live = start(pose_source="scans")
    entries = faults.scans(stamp=lambda _: 0)
    for _, _, scan in entries:
        scan.angle_min, scan.angle_max, scan.angle_increment = -135.0, 135.0, 0.75
    play(live, entries, {"/scan": LaserScan})
    live.until(lambda: lengths(live.seen.segments()) == pytest.approx(lengths(WALLS), abs=0.15))
    for cause in ("in degrees", "zero or stand still", "stands for the base"):
        assert live.log.count(cause) == 1
    live.until(lambda: float(live.seen.figure("explained") or 0) > 0.9)
    assert live.seen.figure("pose_source") == "scans"


def test_a_tilted_lidar_a_second_one_with_its_own_clock_and_two_localisers(start):
    tf = pytest.importorskip("tf2_msgs.msg", reason="needs a full ROS installation").TFMessage
    live, pitch = start(extra_scan_topics=["rear"]), math.radians(10.0)
    (static,) = faults.mount(pitch=pitch)
    static.message.transforms += faults.mount("rear", REAR)[0].message.transforms
    entries = [
        static,
        *faults.odometry(),
        *faults.scans(lambda t: faults.ranges_at(t, pitch=pitch)),
    ]
    entries += faults.link("map", "odom", lambda _: (0, 0, 0), 20.0)
    entries += faults.link("map", "odom", lambda _: (0.5, 0.5, 0), 7.0, start=-0.1)
    entries += faults.scans(
        lambda t: faults.ranges_at(t, pose=REAR), "rear", "/rear", lambda t: faults.ns(t + 100.0)
    )
    play(live, entries, {"/scan": LaserScan, "/rear": LaserScan, "/tf": tf, "/tf_static": tf})
    live.until(lambda: same_walls(live.seen.segments(), WALLS))
    for cause in ("tilted by 10 degrees", "100.0 s ahead", "wo nodes publish"):
        assert live.log.count(cause) == 1


def test_a_cloud_is_pointed_out(start):
    live = start()
    live.node.create_publisher(PointCloud2, "points", 1)
    live.until(lambda: "convert it with pointcloud_to_laserscan" in live.log)


def test_a_silent_extra_lidar_is_named(start):
    live = start(pose_source="scans", extra_scan_topics=["rear"])
    play(live, faults.scans(), {"/scan": LaserScan}, seconds=9.0)
    assert f"No scans on {live.namespace}/rear" in live.log
