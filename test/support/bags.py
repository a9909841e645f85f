"""Small bags of a drive through the room, written by rosbags and by the mcap library."""

import math
from typing import Any, NamedTuple

import mcap.writer
import numpy as np
from rosbags import rosbag1, rosbag2

from caerlsm_ros.recordings.decoder import MARKERS, ODOMETRY, POSE, SCAN, TF, typestore
from support import rooms

START_NS = 1_700_000_000_000_000_000
PERIOD_NS = 100_000_000
MOUNT = (0.2, -0.1, 0.4)
STORE = typestore("ROS2_JAZZY")


class Entry(NamedTuple):
    topic: str
    time_ns: int
    message: Any


def make(kind, *values, **fields):
    package, name = kind.split("/")[0], kind.split("/")[-1]
    return STORE.types[f"{package}/msg/{name}"](*values, **fields)


def header(stamp_ns, frame):
    return make("std_msgs/Header", make("builtin_interfaces/Time", *divmod(stamp_ns, 10**9)), frame)


def quaternion(yaw, upside_down=False):
    cos, sin = math.cos(yaw / 2), math.sin(yaw / 2)
    return make(
        "geometry_msgs/Quaternion", *((cos, sin, 0, 0) if upside_down else (0, 0, sin, cos))
    )


def pose_message(pose):
    at = make("geometry_msgs/Point", pose[0], pose[1], 0.0)
    return make("geometry_msgs/Pose", at, quaternion(pose[2]))


def scan(stamp_ns, ranges, angle_min, increment, frame="laser", **changes):
    fields = {
        "angle_min": angle_min,
        "angle_max": angle_min + increment * (len(ranges) - 1),
        "angle_increment": increment,
        "time_increment": 0.0,
        "scan_time": 0.1,
        "range_min": 0.05,
        "range_max": 10.0,
        "ranges": np.array(ranges, dtype=np.float32),
        "intensities": np.empty(0, dtype=np.float32),
    }
    return make(SCAN, header=header(stamp_ns, frame), **{**fields, **changes})


def full_scan(stamp_ns, laser_pose, frame="laser"):
    angles = np.radians(np.arange(-180, 180))
    return scan(stamp_ns, rooms.cast(laser_pose, angles), -math.pi, math.radians(1), frame)


def tf(stamp_ns, parent, child, pose, upside_down=False):
    at = make("geometry_msgs/Vector3", pose[0], pose[1], 0.1)
    value = make("geometry_msgs/Transform", at, quaternion(pose[2], upside_down))
    return make(
        TF, [make("geometry_msgs/TransformStamped", header(stamp_ns, parent), child, value)]
    )


def _with_covariance(pose):
    return make("geometry_msgs/PoseWithCovariance", pose_message(pose), np.zeros(36))


def odometry(stamp_ns, parent, child, pose):
    still = make("geometry_msgs/Vector3", 0.0, 0.0, 0.0)
    twist = make("geometry_msgs/Twist", still, still)
    twist = make("geometry_msgs/TwistWithCovariance", twist, np.zeros(36))
    return make(ODOMETRY, header(stamp_ns, parent), child, _with_covariance(pose), twist)


def slam_pose(stamp_ns, pose):
    return make(POSE, header(stamp_ns, "map"), _with_covariance(pose))


def graph_markers(stamp_ns, poses):
    def marker(node_id, pose):
        nothing = np.empty(0, dtype=np.uint8)
        return make(
            "visualization_msgs/Marker",
            *(header(stamp_ns, "map"), "slam_toolbox", node_id, 2, 0, pose_message((*pose[:2], 0))),
            make("geometry_msgs/Vector3", 0.1, 0.1, 0.1),
            make("std_msgs/ColorRGBA", 1.0, 0.0, 0.0, 1.0),
            *(make("builtin_interfaces/Duration", 0, 0), False, [], [], ""),
            make("sensor_msgs/CompressedImage", header(0, ""), "", nothing),
            *([], "", "", make("visualization_msgs/MeshFile", "", nothing), False),
        )

    return make(MARKERS, [marker(*each) for each in enumerate(poses)])


def stamped_drive(steps=24):
    return [(START_NS + i * PERIOD_NS, pose) for i, pose in enumerate(rooms.drive(steps))]


def scans(topic="/scan", frame="laser", maker=full_scan):
    return [
        Entry(topic, stamp, maker(stamp, rooms.compose(pose, MOUNT), frame))
        for stamp, pose in stamped_drive()
    ]


def mount(parent="base_link", child="laser", topic="/tf_static", time_ns=START_NS, **options):
    return [Entry(topic, time_ns, tf(0, parent, child, MOUNT, **options))]


def moving(parent="odom", child="base_link", topic="/tf", maker=tf):
    return [Entry(topic, at, maker(at, parent, child, pose)) for at, pose in stamped_drive()]


def slam(namespace=""):
    entries = [Entry(f"{namespace}/pose", t + 9, slam_pose(t, p)) for t, p in stamped_drive()]
    end = entries[-1].time_ns + PERIOD_NS
    markers = graph_markers(end, rooms.drive())
    return [*entries, Entry(f"{namespace}/slam_toolbox/graph_visualization", end, markers)]


def odometry_run():
    return mount() + moving() + scans()


def serialised(entries):
    for topic, time_ns, message in sorted(entries, key=lambda entry: entry.time_ns):
        kind = message.__msgtype__
        yield topic, kind, time_ns, bytes(STORE.serialize_cdr(message, kind))


def write_ros2(folder, entries, storage="MCAP", compression=None):
    """A bag's folder. `compression` is FILE, MESSAGE or STORAGE."""
    writer = rosbag2.Writer(folder, version=9, storage_plugin=rosbag2.StoragePlugin[storage])
    if compression:
        writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    with writer:
        connections = {}
        for topic, kind, time_ns, data in serialised(entries):
            if (topic, kind) not in connections:
                connections[topic, kind] = writer.add_connection(topic, kind, typestore=STORE)
            writer.write(connections[topic, kind], time_ns, data)
    return folder


def write_ros1(file, entries, compression=None):
    """A ROS 1 bag in small chunks, and in the order given. `compression` is BZ2 or LZ4."""
    store, writer = typestore("ROS1_NOETIC"), rosbag1.Writer(file)
    writer.chunk_threshold = 8000
    if compression:
        writer.set_compression(rosbag1.Writer.CompressionFormat[compression])
    with writer:
        connections = {}
        for entry in entries:
            ((topic, kind, time_ns, data),) = serialised([entry])
            if (topic, kind) not in connections:
                connections[topic, kind] = writer.add_connection(topic, kind, typestore=store)
            writer.write(connections[topic, kind], time_ns, STORE.cdr_to_ros1(data, kind))
    return file


def write_mcap(file, entries, definitions="", encoding="cdr", **options):
    """A bare MCAP file with no message definitions, in small chunks."""
    with file.open("wb") as stream:
        writer = mcap.writer.Writer(stream, **{"chunk_size": 8000, **options})
        writer.start("ros2" if encoding == "cdr" else "ros1")
        channels = {}
        for topic, kind, time_ns, data in serialised(entries):
            if (topic, kind) not in channels:
                schema = writer.register_schema(kind, definitions, b"")
                channels[topic, kind] = writer.register_channel(topic, encoding, schema)
            payload = data if encoding == "cdr" else bytes(STORE.cdr_to_ros1(data, kind))
            writer.add_message(channels[topic, kind], time_ns, payload, time_ns)
        writer.finish()
    return file


def in_order(entries):
    return sorted(entries, key=lambda entry: entry.time_ns)
