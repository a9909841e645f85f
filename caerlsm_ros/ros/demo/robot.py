"""The simulated robot of demo.launch.py: scans, TF, a clock and, unless `--without-slam`, SLAM."""

import contextlib
import dataclasses
import sys
import time

from geometry_msgs.msg import Transform, TransformStamped, Vector3
from numpy.typing import ArrayLike
from rosgraph_msgs.msg import Clock
from tf2_msgs.msg import TFMessage

from caerlsm_ros.records.types import MarkerGraph, NodePose, StampedScan
from caerlsm_ros.ros import qos
from caerlsm_ros.ros.client import Session, open_session
from caerlsm_ros.ros.demo.simulated import RecordPublisher, header, turn
from caerlsm_ros.sim.buildings import office
from caerlsm_ros.sim.slam import LASER_FRAME, Simulation

SPEED_UP = 4
REST = 3600.0
START_UP = 3.0
"""Seconds for RViz and slam_toolbox to start."""


def transform(stamp_ns: int, parent: str, child: str, pose: ArrayLike) -> TransformStamped:
    x, y, yaw = map(float, pose)  # type: ignore[arg-type]
    return TransformStamped(
        header=header(stamp_ns, parent),
        child_frame_id=child,
        transform=Transform(translation=Vector3(x=x, y=y), rotation=turn(yaw)),
    )


def drive(session: Session, *, with_slam: bool) -> None:
    """Drive round the office, with stamps from the wall clock so that any clock suits them."""
    node, simulation = session.node, Simulation(office(), events=False, rest=REST, start_ns=0)
    records = RecordPublisher(node, with_slam=with_slam)
    clock = node.create_publisher(Clock, "/clock", 10)
    moving = node.create_publisher(TFMessage, "/tf", qos.EVENTS)
    static = node.create_publisher(TFMessage, "/tf_static", qos.LATCHED)
    static.publish(TFMessage(transforms=[transform(0, "base_link", LASER_FRAME, simulation.mount)]))
    session.wait(records.is_heard, 10 * START_UP)
    time.sleep(START_UP)

    run, start_ns = simulation.run(), time.time_ns()
    for time_ns, record in run:
        time.sleep(max(start_ns + time_ns // SPEED_UP - time.time_ns(), 0) / 1e9)
        if not isinstance(record, StampedScan | NodePose | MarkerGraph):
            continue
        stamp_ns = start_ns + record.stamp_ns // SPEED_UP
        if isinstance(record, StampedScan):
            links = [transform(stamp_ns, "odom", "base_link", run.odometry)]
            if with_slam:
                links.append(transform(stamp_ns, "map", "odom", run.map_to_odom))
            clock.publish(Clock(clock=links[0].header.stamp))
            moving.publish(TFMessage(transforms=links))
        records.publish(dataclasses.replace(record, stamp_ns=stamp_ns))


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt), open_session("robot", "", sys.argv) as robot:
        drive(robot, with_slam="--without-slam" not in sys.argv)
