"""Reads node ids and positions straight from a serialised `graph_visualization`.

Deserialising makes some ten objects a marker. But the node markers differ only in their numbers,
so they lie in the bytes at a fixed stride, and numpy can read them all at once.
"""

import struct
from typing import Any, NamedTuple

import numpy as np

from caerlsm_ros.records.messages import ADD, NODE_NAMESPACE, SPHERE, marker_graph
from caerlsm_ros.records.types import MarkerGraph

_LITTLE_ENDIAN_CDR = b"\x00\x01"
_HEADER_BYTES = 4
_MAX_WALKED = 256
"""Markers read one by one; slam_toolbox's message needs five."""
_UINT32 = struct.Struct("<I")


class _Marker(NamedTuple):
    """Where one marker's fields lie."""

    start: int
    end: int
    id_at: int
    position_at: int
    is_node: bool
    structure: list[int]
    """The offsets of the bytes that say what kind of marker it is, and how long."""


class _Cursor:
    def __init__(self, body: memoryview, at: int) -> None:
        self.at = at
        self.structure: list[int] = []
        self._body = body

    def skip(self, size: int, alignment: int) -> int:
        start = self.at + -self.at % alignment
        self.at = start + size
        if self.at > len(self._body):
            raise ValueError("the message is cut short")
        return start

    def number(self) -> int:
        start = self.skip(4, 4)
        self.structure += range(start, self.at)
        return int(_UINT32.unpack_from(self._body, start)[0])

    def text(self) -> str:
        start = self.skip(self.number(), 1)
        if start == self.at or self._body[self.at - 1] or self.at - start > 4096:
            raise ValueError("not a short string")
        self.structure += range(start, self.at)
        return str(self._body[start : self.at - 1], "utf-8")

    def sequence(self, size: int, alignment: int) -> None:
        if count := self.number():
            self.skip(count * size, alignment)

    def header(self) -> None:
        self.skip(8, 4)
        self.text()


def read_marker_graph(data: bytes) -> MarkerGraph | None:
    """Read a MarkerArray's CDR bytes, or return None to leave them to the real deserialiser.

    Knows the Marker of Humble and later, and the shorter one before it. Raises ValueError
    for a bad graph, as `messages.marker_graph_record` does.
    """
    view = memoryview(data)
    if view[:2] != _LITTLE_ENDIAN_CDR:
        return None
    body = view[_HEADER_BYTES:]
    for textured in (True, False):
        try:
            runs = _node_runs(body, textured)
        except ValueError:
            continue
        return _graph(body, runs)
    return None


def _node_runs(body: memoryview, textured: bool) -> list[tuple[_Marker, int]]:
    """Return each run of node markers as its first and its length; the whole message must fit."""
    cursor = _Cursor(body, 0)
    left, at = cursor.number(), cursor.at
    runs = []
    for _ in range(_MAX_WALKED):
        if not left:
            break
        marker = _walk(body, at, textured)
        count = _repeats(body, marker, left)
        if marker.is_node:
            runs.append((marker, count))
        left -= count
        at = marker.end + (count - 1) * _stride(marker)
    if left or len(body) - at > 3:  # some middleware pads a message to four bytes
        raise ValueError("the markers do not fill the message")
    return runs


def _walk(body: memoryview, at: int, textured: bool) -> _Marker:
    cursor = _Cursor(body, at)
    start = cursor.skip(0, 4)
    cursor.header()
    namespace = cursor.text()
    id_at = cursor.skip(4, 4)
    is_node = (namespace, cursor.number(), cursor.number()) == (NODE_NAMESPACE, SPHERE, ADD)
    position_at = cursor.skip(10 * 8, 8)  # pose, scale
    cursor.skip(4 * 4 + 8 + 1, 4)  # color, lifetime, frame_locked
    cursor.sequence(3 * 8, 8)  # points
    cursor.sequence(4 * 4, 4)  # colors
    if textured:
        cursor.text()  # texture_resource
        cursor.header()  # texture
        cursor.text()
        cursor.sequence(1, 1)
        cursor.sequence(2 * 4, 4)  # uv_coordinates
    cursor.text()  # text
    cursor.text()  # mesh_resource
    if textured:
        cursor.text()  # mesh_file
        cursor.sequence(1, 1)
    cursor.skip(1, 1)  # mesh_use_embedded_materials
    return _Marker(start, cursor.at, id_at, position_at, is_node, cursor.structure)


def _stride(marker: _Marker) -> int:
    return marker.end + -marker.end % 4 - marker.start


def _repeats(body: memoryview, marker: _Marker, most: int) -> int:
    """Count the markers from this one on that are laid out exactly as it is."""
    stride, size = _stride(marker), marker.end - marker.start
    if stride % 8:  # the next one's doubles are padded differently
        return 1
    count = min(most, (len(body) - marker.end) // stride + 1)
    rows = np.ndarray((count, size), np.uint8, body, marker.start, (stride, 1))
    structure = rows[:, np.subtract(marker.structure, marker.start)]
    differs = (structure != structure[0]).any(axis=1)
    return int(differs.argmax()) or count


def _graph(body: memoryview, runs: list[tuple[_Marker, int]]) -> MarkerGraph:
    def column(kind: str, field: str, offset: int = 0) -> Any:
        parts = [
            np.ndarray((count,), kind, body, getattr(first, field) + offset, (_stride(first),))
            for first, count in runs
        ]
        return np.concatenate([np.empty(0, kind), *parts])

    seconds, nanoseconds = struct.unpack_from("<iI", body, runs[0][0].start) if runs else (0, 0)
    return marker_graph(
        seconds * 1_000_000_000 + nanoseconds,
        column("<i4", "id_at").astype(np.int64),
        np.column_stack((column("<f8", "position_at"), column("<f8", "position_at", 8))),
    )
