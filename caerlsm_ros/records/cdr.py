"""Reads messages straight from ROS 2's bytes, many times as fast as making their objects.

Each reader returns None for bytes that it does not expect, to leave them to a real deserialiser,
and raises ValueError for values that make no sense.
"""

import functools
import struct
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from caerlsm_ros.records.messages import new_node, planar_pose, pose_graph
from caerlsm_ros.records.scans import LaserScan
from caerlsm_ros.records.stamps import SECOND
from caerlsm_ros.records.transforms import Link, StampedTransform, Transform
from caerlsm_ros.records.types import LoopClosure, NewNode, NodePose, PoseGraph

T = TypeVar("T")

_LITTLE_ENDIAN = b"\x00\x01"
_BODY = 4
"""Fields are aligned from here."""
_COUNT = struct.Struct("<I")
_HEADER = struct.Struct("<iII")
_SWEEP = struct.Struct("<3f8x2fI")
_MOTION = struct.Struct("<7d")
_NEW_NODE = struct.Struct("<i12x7d")
_STAMP = struct.Struct("<iI")
_COVARIANCE_BYTES = 36 * 8
_TWIST_BYTES = 6 * 8 + _COVARIANCE_BYTES
_NODE_BYTES = 8 + _MOTION.size
_EDGE_BYTES = 8 + _MOTION.size + 9 * 8


def _reader(read: Callable[[bytes], T]) -> Callable[[bytes], T | None]:
    @functools.wraps(read)
    def attempt(data: bytes) -> T | None:
        try:
            return read(data) if data.startswith(_LITTLE_ENDIAN) else None
        except (struct.error, UnicodeDecodeError):
            return None

    return attempt


@_reader
def read_scan(data: bytes) -> LaserScan:
    """Read a sensor_msgs/LaserScan."""
    stamp, frame, at = _header(data, _BODY)
    first, last, step, nearest, farthest, count = _SWEEP.unpack_from(data, at)
    end = at + _SWEEP.size + 4 * count
    _ends(data, end + 4 + 4 * _COUNT.unpack_from(data, end)[0])
    ranges = np.frombuffer(data, "<f4", count, at + _SWEEP.size)
    return LaserScan(stamp, _name(frame), first, last, step, nearest, farthest, ranges)


@_reader
def read_transforms(data: bytes) -> list[StampedTransform]:
    """Read a tf2_msgs/TFMessage."""
    found, at = [], _BODY + 4
    for _ in range(_COUNT.unpack_from(data, _BODY)[0]):
        transform, at = _transform(data, at)
        found.append(transform)
    _ends(data, at)
    return found


@_reader
def read_odometry(data: bytes) -> list[StampedTransform]:
    """Read a nav_msgs/Odometry, which begins as a transform does."""
    transform, at = _transform(data, _BODY)
    _ends(data, at + _COVARIANCE_BYTES + _TWIST_BYTES)
    return [transform]


@_reader
def read_pose(data: bytes) -> NodePose:
    """Read a geometry_msgs/PoseWithCovarianceStamped."""
    stamp, frame, at = _header(data, _BODY)
    at += (_BODY - at) % 8
    _ends(data, at + _MOTION.size + _COVARIANCE_BYTES)
    motion = _MOTION.unpack_from(data, at)
    return NodePose(stamp, planar_pose(motion[:3], motion[3:]), _name(frame))


@_reader
def read_new_node(data: bytes) -> NewNode:
    """Read a slam_toolbox/NewNodeEvent."""
    _ends(data, _BODY + _NEW_NODE.size + _EDGE_BYTES)
    node_id, *motion = _NEW_NODE.unpack_from(data, _BODY)
    return new_node(node_id, planar_pose(motion[:3], motion[3:]))


@_reader
def read_loop_closure(data: bytes) -> LoopClosure:
    """Read a slam_toolbox/LoopClosureEvent."""
    _ends(data, _BODY + _STAMP.size)
    seconds, nanoseconds = _STAMP.unpack_from(data, _BODY)
    return LoopClosure(seconds * SECOND + nanoseconds)


@_reader
def read_pose_graph(data: bytes) -> PoseGraph:
    """Read the nodes of a slam_toolbox/PoseGraph. Only the first may be padded differently."""
    stamp, _, at = _header(data, _BODY)
    count, first_id = struct.unpack_from("<Ii", data, at)
    if count < 2:
        raise struct.error("too few nodes to have a stride")
    start = at + 8 + (_BODY - at) % 8
    end = start + count * _NODE_BYTES - 8
    (edges,) = _COUNT.unpack_from(data, end)
    _ends(data, end + (8 + edges * _EDGE_BYTES if edges else 4))
    ids = np.ndarray((count - 1,), "<i4", data, start + _MOTION.size, (_NODE_BYTES,))
    motions = np.ndarray((count, 7), "<f8", data, start, (_NODE_BYTES, 8))
    return pose_graph(stamp, np.concatenate(([first_id], ids)).astype(np.int64), motions)


def _header(data: bytes, at: int) -> tuple[int, bytes, int]:
    """Return a header's stamp and frame, and where the next field begins."""
    seconds, nanoseconds, size = _HEADER.unpack_from(data, at)
    at += _HEADER.size + size
    return seconds * SECOND + nanoseconds, data[at - size : at], at + -at % 4


def _transform(data: bytes, at: int) -> tuple[StampedTransform, int]:
    stamp, parent, at = _header(data, at)
    (size,) = _COUNT.unpack_from(data, at)
    at += 4 + size
    link = _link(parent, data[at - size : at])
    at += (_BODY - at) % 8
    motion = _MOTION.unpack_from(data, at)
    return (link, stamp, Transform(motion[:3], motion[3:])), at + _MOTION.size


def _ends(data: bytes, at: int) -> None:
    if not 0 <= len(data) - at < 4:  # some middleware pads a message to four bytes
        raise struct.error("the fields do not fill the message")


@functools.lru_cache(1024)
def _link(parent: bytes, child: bytes) -> Link:
    return Link(_name(parent), _name(child))


@functools.lru_cache(1024)
def _name(text: bytes) -> str:
    if not text.endswith(b"\0") or len(text) > 1024:
        raise struct.error("not a frame's name")
    return text[:-1].decode().lstrip("/")
