"""The running node, over DDS."""

import dataclasses
import math
import signal

import pytest
from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.qos import qos_profile_sensor_data
from rclpy.serialization import serialize_message
from sensor_msgs.msg import LaserScan
from support.live import MOUNT, PATIENCE, drive, offline_segments, same_walls, share_near
from visualization_msgs.msg import Marker, MarkerArray

from caerlsm_ros.maps.saved_map import load_state
from caerlsm_ros.records.types import NodePose, StampedScan
from caerlsm_ros.ros import qos
from caerlsm_ros.ros.demo.simulated import pose_message, scan_message
from caerlsm_ros.ros.demo.watcher import Watcher
from caerlsm_ros.sim.buildings import office


def test_map_follows_a_loop_closure_and_reaches_a_late_subscriber(start, connect):
    live, records = start(laser_mount=MOUNT), drive(1.08)
    before = records[: len(records) * 4 // 5]
    truth = office().world.walls
    live.send(before)
    live.shows(offline_segments(before))
    assert share_near(live.seen.segments(), truth, 0.1) < 0.8
    live.send(records[len(before) :])
    live.shows(offline_segments(records))
    assert share_near(live.seen.segments(), truth, 0.1) > 0.9
    live.until(lambda: live.seen.count("closures") >= 1)
    live.until(lambda: live.seen.count("walls") == len(live.seen.segments()))
    assert live.seen.count("nodes") == pytest.approx(live.seen.count("poses"), rel=0.05)
    assert live.seen.figure("pose_source") == "markers"
    assert live.seen.count("bad_messages") == 0
    assert float(live.seen.figure("markers_ms")) > 0

    session = connect(live.namespace)
    late = Watcher(session.node)
    assert session.wait(lambda: same_walls(late.segments(), live.seen.segments()), PATIENCE)


def test_two_robots_keep_their_own_maps_and_slashes_in_frames_are_dropped(start):
    first, second = start(laser_mount=MOUNT), start(laser_mount=MOUNT, map_frame="/second/map")
    first.send(drive(0.15))
    second.send(
        dataclasses.replace(each, frame_id="/laser") if isinstance(each, StampedScan) else each
        for each in drive(0.05)
    )
    first.shows(offline_segments(drive(0.15)))
    second.shows(offline_segments(drive(0.05)))
    assert {marker.header.frame_id for marker in second.seen.markers.markers} == {"second/map"}
    assert first.seen.status.name != second.seen.status.name


def test_best_effort_scans_on_a_remapped_topic_with_no_clock(start):
    live = start("-r", "scan:=front", laser_mount=MOUNT, use_sim_time=True)
    publisher = live.node.create_publisher(LaserScan, "front", qos_profile_sensor_data)
    scan = next(record for record in drive() if isinstance(record, StampedScan))
    live.node.create_timer(0.05, lambda: publisher.publish(scan_message(scan)))
    live.until(lambda: live.seen.count("scans") > 0 and float(live.seen.figure("scan_rate_hz")) > 0)


def test_bad_messages_are_counted_and_mapping_goes_on(start):
    live = start(laser_mount=MOUNT)
    scan = scan_message(next(record for record in drive() if isinstance(record, StampedScan)))
    cut_short = serialize_message(scan)[:100]
    scan.angle_increment = 0.0
    twins = MarkerArray(markers=[Marker(ns="slam_toolbox", type=Marker.SPHERE)] * 2)
    bad = {
        (LaserScan, "scan"): [scan, cut_short],
        (PoseWithCovarianceStamped, "pose"): [pose_message(NodePose(1, (math.nan, 0.0, 0.0)))],
        (MarkerArray, "slam_toolbox/graph_visualization"): [twins],
    }
    publishers = [live.node.create_publisher(*topic, qos.EVENTS) for topic in bad]
    live.until(lambda: all(publisher.get_subscription_count() for publisher in publishers))
    live.settle()
    for publisher, messages in zip(publishers, bad.values(), strict=True):
        for message in messages:
            publisher.publish(message)
    live.until(lambda: live.seen.count("bad_messages") == 4)
    live.send(drive())
    live.shows(offline_segments(drive()))
    assert live.log.count("Dropped a bad message") == 1


def test_a_looping_bag_counts_no_wall_twice(start, tmp_path):
    path = tmp_path / "walls.json"
    live = start(laser_mount=MOUNT, map_file=path)
    counts = []
    for _ in range(2):
        live.send(drive())
        live.shows(offline_segments(drive()))
        assert live.call("save").success
        counts.append(len(load_state(path).wall_map.observations))
    assert counts[1] == pytest.approx(counts[0], rel=0.05)


def test_reset_leaves_no_marker_behind(start):
    live = start(laser_mount=MOUNT)
    live.send(drive())
    live.shows(offline_segments(drive()))
    assert "map_file" in live.call("save").message
    assert live.call("reset").success
    live.until(lambda: not len(live.seen.segments()))
    clear, walls = live.seen.markers.markers
    assert (clear.action, walls.ns) == (Marker.DELETEALL, "walls")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_signals_end_it_quietly_even_when_repeated(start, number):
    live = start()
    live.settle()
    live.process.send_signal(number)
    assert live.stop(number) == 0
    assert "Traceback" not in live.log
