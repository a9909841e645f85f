"""The wall map as a serialised MarkerArray.

rclpy needs a Python object for each point, and most of a second for 10,000 walls. So rclpy
serialises only a pattern, with stand-ins for points and ids, and arrays are spliced into its bytes.
"""

import struct

import numpy as np
from geometry_msgs.msg import Point
from rclpy.serialization import serialize_message
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from caerlsm_ros.core.geometry import Floats
from caerlsm_ros.core.walls import Walls
from caerlsm_ros.node_config import NodeConfig

CORNER_COLOR = (1.0, 0.45, 0.0)
CORNER_WIDTHS = 1.5
_STAND_IN_ID = 0x7AC0C0C1  # its bytes are not UTF-8, so no name holds them
_STAND_IN_POINT = (-1234567.891, 2345678.912, -3456789.123)
_INT = struct.Struct("=i")
_CDR_HEADER = 4


def serialise_walls(walls: Walls, frame_id: str, display: NodeConfig) -> bytes:
    """Return a message that replaces all earlier ones: walls, then corners, then polylines."""
    width, color = display.line_width, display.wall_color
    clear = Marker(action=Marker.DELETEALL)
    clear.header.frame_id = frame_id
    lines = _marker(frame_id, "walls", Marker.LINE_LIST, width, color)
    if not len(walls):
        return bytes(serialize_message(MarkerArray(markers=[clear, lines])))
    dots = _marker(frame_id, "corners", Marker.SPHERE_LIST, CORNER_WIDTHS * width, CORNER_COLOR)
    strip = _marker(frame_id, "polylines", Marker.LINE_STRIP, width, color)
    lines_head, dots_head, strip_head, tail = _split_at_points(clear, lines, dots, strip)

    ends = np.zeros((len(walls), 2, 3))
    ends[..., :2] = walls.segments.reshape(-1, 2, 2)
    markers = [_filled(lines_head, 0, ends.tobytes())]
    if display.show_corners and (corners := _corners(ends).tobytes()):
        markers.append(_filled(dots_head, 0, corners))
    if display.show_polylines:
        markers += [
            _filled(strip_head, int(walls.ids[chain[0]]), _vertices(ends, chain))
            for chain in walls.chains()
            if len(chain) > 1
        ]
    _INT.pack_into(markers[0], _CDR_HEADER, 1 + len(markers))
    return b"".join((*markers, tail))


def _marker(frame_id: str, name: str, shape: int, size: float, color: tuple[float, ...]) -> Marker:
    # With no stamp, RViz takes the latest transform, however old the latched message is.
    # It is not frame_locked, which would have RViz rebuild it for every frame that it draws.
    marker = Marker(ns=name, type=shape)
    marker.header.frame_id = frame_id
    marker.color = ColorRGBA(r=color[0], g=color[1], b=color[2], a=1.0)
    marker.scale.x = size
    if shape == Marker.SPHERE_LIST:
        marker.scale.y = marker.scale.z = size
    return marker


def _corners(ends: Floats) -> Floats:
    """Return the points at which one wall ends and another starts."""
    places = ends[..., 0] + 1j * ends[..., 1]
    return ends[np.isin(places[:, 1], places[:, 0]), 1]


def _vertices(ends: Floats, chain: list[int]) -> bytes:
    return bytes(ends[chain[0], 0].tobytes() + ends[chain, 1].tobytes())


def _split_at_points(first: Marker, *patterns: Marker) -> list[bytes]:
    """Return the bytes before each pattern's points, and those after the last.

    Points keep CDR's alignment and all patterns end alike, so any piece but the first
    and the last may be repeated or left out.
    """
    x, y, z = _STAND_IN_POINT
    for pattern in patterns:
        pattern.id, pattern.points = _STAND_IN_ID, [Point(x=x, y=y, z=z)] * 2
    serialised: bytes = serialize_message(MarkerArray(markers=[first, *patterns]))
    return serialised.split(struct.pack("=3d", x, y, z) * 2)


def _filled(head: bytes, marker_id: int, points: bytes) -> bytearray:
    piece = bytearray(head)
    _INT.pack_into(piece, head.rindex(_INT.pack(_STAND_IN_ID)), marker_id % 2**31)
    # Four bytes of padding may lie between the number of points and the first of them.
    _INT.pack_into(piece, head.index(_INT.pack(2), -8), len(points) // 24)
    return piece + points
