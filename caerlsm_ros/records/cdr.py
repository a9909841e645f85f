"""Reads the two commonest messages straight from ROS 2's bytes, several times as fast.

Each reader returns None for bytes that it does not expect, to leave them to a real deserialiser.
"""

import functools
import struct

import numpy as np

from caerlsm_ros.records.scans import LaserScan
from caerlsm_ros.records.stamps import SECOND
from caerlsm_ros.records.transforms import Link, StampedTransform, Transform

_LITTLE_ENDIAN = b"\x00\x01"
_BODY = 4
"""Fields are aligned from here."""
_COUNT = struct.Struct("<I")
_HEADER = struct.Struct("<iII")
_SWEEP = struct.Struct("<3f8x2fI")
_MOTION = struct.Struct("<7d")


def read_scan(data: bytes) -> LaserScan | None:
    """Read a sensor_msgs/LaserScan."""
    if not data.startswith(_LITTLE_ENDIAN):
        return None
    try:
        seconds, nanoseconds, size = _HEADER.unpack_from(data, _BODY)
        at = _BODY + _HEADER.size + size
        frame = _name(data[at - size : at])
        at += -at % 4
        first, last, step, nearest, farthest, count = _SWEEP.unpack_from(data, at)
        ranges = np.frombuffer(data, "<f4", count, at + _SWEEP.size)
        at += _SWEEP.size + 4 * count
        at += 4 + 4 * _COUNT.unpack_from(data, at)[0]
    except (struct.error, ValueError):
        return None
    if not 0 <= len(data) - at < 4:
        return None
    stamp = seconds * SECOND + nanoseconds
    return LaserScan(stamp, frame, first, last, step, nearest, farthest, ranges)


def read_transforms(data: bytes) -> list[StampedTransform] | None:
    """Read a tf2_msgs/TFMessage."""
    if not data.startswith(_LITTLE_ENDIAN):
        return None
    found, at = [], _BODY + 4
    try:
        for _ in range(_COUNT.unpack_from(data, _BODY)[0]):
            seconds, nanoseconds, size = _HEADER.unpack_from(data, at)
            at += _HEADER.size + size
            parent = data[at - size : at]
            at += -at % 4
            (size,) = _COUNT.unpack_from(data, at)
            at += 4 + size
            link = _link(parent, data[at - size : at])
            at += (_BODY - at) % 8
            motion = _MOTION.unpack_from(data, at)
            at += _MOTION.size
            found.append((link, seconds * SECOND + nanoseconds, Transform(motion[:3], motion[3:])))
    except (struct.error, ValueError):
        return None
    return found if len(data) - at < 4 else None


@functools.lru_cache(1024)
def _link(parent: bytes, child: bytes) -> Link:
    return Link(_name(parent), _name(child))


def _name(text: bytes) -> str:
    if not text.endswith(b"\0") or len(text) > 1024:
        raise ValueError("not a frame's name")
    return text[:-1].decode().lstrip("/")
