"""The wall map as a serialised MarkerArray.

rclpy needs a Python object for each point, and most of a second for 10,000 walls. So rclpy
serialises only a pattern, with stand-ins for points and ids, and arrays are spliced into its bytes.
"""

import functools
import struct
from typing import NamedTuple

import numpy as np
from geometry_msgs.msg import Point
from rclpy.serialization import serialize_message
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from caerlsm_ros.core.geometry import Floats, Ints
from caerlsm_ros.core.walls import Walls
from caerlsm_ros.node_config import NodeConfig

CORNER_COLOR = (1.0, 0.45, 0.0)
CORNER_WIDTHS = 1.5
_STAND_IN_ID = 0x7AC0C0C1  # its bytes are not UTF-8, so no name holds them
_STAND_IN_POINT = (-1234567.891, 2345678.912, -3456789.123)
_INT = struct.Struct("=i")
_CDR_HEADER = 4


class Insert(NamedTuple):
    """Further markers, serialised once for any number of messages."""

    markers: int = 0
    piece: bytes = b""


def serialise_walls(
    walls: Walls,
    frame_id: str,
    display: NodeConfig,
    insert: Insert = Insert(),  # noqa: B008
) -> bytes:
    """Return a message that replaces all earlier ones: walls, corners, polylines, the insert."""
    empty, lines_head, dots_head, strip_head, tail = _patterns(
        frame_id, display.line_width, display.wall_color
    )
    if not len(walls):
        return empty
    ends = np.zeros((len(walls), 2, 3))
    ends[..., :2] = walls.segments.reshape(-1, 2, 2)
    rows, bounds = (np.array(each, dtype=np.int64) for each in walls.chain_order())
    firsts, sizes = bounds[:-1], np.diff(bounds)
    pieces, count = [_filled(lines_head, 0, ends.tobytes())], 2 + insert.markers
    if display.show_corners and (corners := _corners(ends, rows, firsts, sizes).tobytes()):
        pieces.append(_filled(dots_head, 0, corners))
        count += 1
    if display.show_polylines:
        joined = sizes > 1
        ids = walls.ids[rows[firsts[joined]]]
        pieces.append(_strips(strip_head, ids, ends[rows[joined.repeat(sizes)]], sizes[joined]))
        count += len(ids)
    _INT.pack_into(pieces[0], _CDR_HEADER, count)
    return b"".join((*pieces, insert.piece, tail))


def serialise_insert(markers: list[Marker], points: Floats) -> Insert:
    """Serialise markers, of which the last is a plain one that gets `points` (N, 3), N > 0."""
    start, last = Marker(), markers[-1]
    number = last.id
    _, head, _ = _split_at_points([start, *markers], patterns=[start, last])
    return Insert(len(markers), bytes(_filled(head, number, points.tobytes())))


@functools.lru_cache(maxsize=1)
def _patterns(frame_id: str, width: float, color: tuple[float, ...]) -> tuple[bytes, ...]:
    """Return the message for no walls, and the pieces of any other."""
    clear = Marker(action=Marker.DELETEALL)
    clear.header.frame_id = frame_id
    lines = new_marker(frame_id, "walls", Marker.LINE_LIST, width, color)
    empty = bytes(serialize_message(MarkerArray(markers=[clear, lines])))
    dots = new_marker(frame_id, "corners", Marker.SPHERE_LIST, CORNER_WIDTHS * width, CORNER_COLOR)
    strip = new_marker(frame_id, "polylines", Marker.LINE_STRIP, width, color)
    return empty, *_split_at_points([clear, lines, dots, strip], patterns=[lines, dots, strip])


def new_marker(
    frame_id: str, name: str, shape: int, size: float, color: tuple[float, ...]
) -> Marker:
    # With no stamp, RViz takes the latest transform, however old the latched message is.
    # It is not frame_locked, which would have RViz rebuild it for every frame that it draws.
    marker = Marker(ns=name, type=shape)
    marker.header.frame_id = frame_id
    marker.color = ColorRGBA(r=color[0], g=color[1], b=color[2], a=1.0)
    marker.scale.x = size
    if shape in (Marker.SPHERE_LIST, Marker.TRIANGLE_LIST):
        marker.scale.y = marker.scale.z = size
    return marker


def _corners(ends: Floats, rows: Ints, firsts: Ints, sizes: Ints) -> Floats:
    """Return the points at which one wall ends and another starts."""
    lasts = rows[firsts + sizes - 1]
    continued = np.ones(len(ends), dtype=bool)
    continued[lasts] = (ends[lasts, 1] == ends[rows[firsts], 0]).all(axis=1)
    return np.asarray(ends[continued, 1])


def _strips(head: bytes, ids: Ints, ends: Floats, sizes: Ints) -> bytearray:
    """Return a marker for each chain of `sizes` walls. There are thousands, so all at once."""
    heads = np.tile(np.frombuffer(head, np.int32), (len(ids), 1))
    at_id, at_count = _places(head)
    heads[:, at_id // 4], heads[:, at_count // 4] = ids % 2**31, sizes + 1
    firsts = np.cumsum(sizes) - sizes
    starts = np.hstack((heads.view(np.int64), ends[firsts, 0].view(np.int64)))
    # Words of eight bytes: each head and its first vertex, then the end of each wall.
    runs = np.column_stack((np.full(len(ids), starts.shape[1]), 3 * sizes)).ravel()
    in_start = np.tile((True, False), len(ids)).repeat(runs)
    words = np.empty(len(in_start), dtype=np.int64)
    words[in_start], words[~in_start] = starts.ravel(), ends[:, 1].ravel().view(np.int64)
    return bytearray(words.data)


def _split_at_points(markers: list[Marker], patterns: list[Marker]) -> list[bytes]:
    """Return the bytes before each pattern's points, and those after the last.

    Points keep CDR's alignment and all patterns end alike, so any piece but the first
    and the last may be repeated or left out.
    """
    x, y, z = _STAND_IN_POINT
    for pattern in patterns:
        pattern.id, pattern.points = _STAND_IN_ID, [Point(x=x, y=y, z=z)] * 2
    serialised: bytes = serialize_message(MarkerArray(markers=markers))
    return serialised.split(struct.pack("=3d", x, y, z) * 2)


def _filled(head: bytes, marker_id: int, points: bytes) -> bytearray:
    piece, (at_id, at_count) = bytearray(head), _places(head)
    _INT.pack_into(piece, at_id, marker_id)
    _INT.pack_into(piece, at_count, len(points) // 24)
    return piece + points


def _places(head: bytes) -> tuple[int, int]:
    """Return where a pattern's id is, and its number of points."""
    # Four bytes of padding may lie between the number of points and the first of them.
    return head.rindex(_INT.pack(_STAND_IN_ID)), head.index(_INT.pack(2), -8)
