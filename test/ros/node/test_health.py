"""One log line, and a warning on /diagnostics, for each thing that can be missing."""

import dataclasses
import itertools
import threading

import numpy as np
from diagnostic_msgs.msg import DiagnosticStatus
from sensor_msgs.msg import LaserScan
from support.live import MOUNT, drive

from caerlsm_ros.core.scan import Scan
from caerlsm_ros.records.types import MarkerGraph, NodePose, StampedScan


def test_each_trouble_is_named_once_with_its_cure(start, stack):
    scan = next(record for record in drive() if isinstance(record, StampedScan))
    blind = dataclasses.replace(scan, scan=Scan(np.zeros(541), -2.0, 0.01, 0.0, 20.0))
    stray = NodePose(scan.stamp_ns + 10**12, (0.0, 0.0, 0.0))
    pose = NodePose(scan.stamp_ns, (0.0, 0.0, 0.0))
    graph = next(record for record in drive() if isinstance(record, MarkerGraph))
    cases = [
        (start(laser_mount=MOUNT), [], ["No scans on {}/scan", "scan_topic", "there is"]),
        (start(laser_mount=MOUNT), [blind], ["No usable beams on {}/scan", "max_range"]),
        (start(), [scan], ["No mount for the laser frame 'laser'", "laser_mount"]),
        (start(laser_mount=MOUNT), [scan], ["No poses on {}/pose", "start slam_toolbox"]),
        (start(laser_mount=MOUNT), [scan, stray], ["not stamped like any scan on {}/scan"]),
        (start(laser_mount=MOUNT), [scan, graph], ["No poses on {}/pose", "move the robot"]),
        (start(laser_mount=MOUNT, map_frame="world"), [scan, pose], ["set map_frame to map"]),
    ]
    cases[0][0].node.create_publisher(LaserScan, "front/scan", 1)
    robots = [(live.robot, records) for live, records, _ in cases]
    done = threading.Event()

    def keep_publishing():
        for later in itertools.count(step=100_000_000):
            for robot, records in robots:
                for record in records:
                    robot.publish(dataclasses.replace(record, stamp_ns=record.stamp_ns + later))
            if done.wait(0.1):
                return

    thread = threading.Thread(target=keep_publishing)
    thread.start()
    stack.callback(thread.join)
    stack.callback(done.set)
    for live, _, phrases in cases:
        wanted = [phrase.format(live.namespace) for phrase in phrases]
        live.until(lambda live=live, w=wanted: all(p in live.seen.status.message for p in w))
        assert live.seen.status.level == DiagnosticStatus.WARN
        live.settle()
        assert live.log.count(wanted[0]) == 1
