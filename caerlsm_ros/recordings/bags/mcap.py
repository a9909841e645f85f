"""MCAP files that were cut short, or have no index (https://mcap.dev/spec)."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from caerlsm_ros.recordings.bags.blocks import Contents, with_encoding
from caerlsm_ros.recordings.bags.chunks import (
    Chunk,
    ChunkedFile,
    Entry,
    end_of_data,
    parsing,
    read_bounded,
)

MAGIC = b"\x89MCAP0\r\n"
FOOTER, SCHEMA, CHANNEL, MESSAGE, CHUNK, DATA_END = 2, 3, 4, 5, 6, 15
RECORD = struct.Struct("<BQ")
MESSAGE_HEAD = struct.Struct("<H4xQ8x")
CHUNK_HEAD = struct.Struct("<24xII")
LOOSE_BYTES = 1 << 20


def read_contents(path: Path) -> Contents:
    """List the topics and chunks of an MCAP file."""
    return _Mcap(path).contents()


class _Mcap:
    def __init__(self, path: Path) -> None:
        self._file = ChunkedFile(path, self._entries)
        self._schemas = {0: ""}
        self._offset = len(MAGIC)
        self._loose: Chunk | None = None
        self._is_ros1 = False

    def contents(self) -> Contents:
        path = self._file.path
        with path.open("rb") as file, parsing(path, lambda: self._offset):
            end = end_of_data(file)
            file.seek(max(end - len(MAGIC), len(MAGIC)))
            closed = file.read(len(MAGIC)) == MAGIC
            complete = self._walk(file, end, closed)
            if closed and not complete:
                raise ValueError("a record runs past the end of the file")
        contents = self._file.contents(cut=not closed)
        contents.is_ros1 = self._is_ros1
        return contents

    def _walk(self, file: BinaryIO, end: int, closed: bool) -> bool:
        """Note where the messages lie; return whether the last of them is there."""
        while self._offset + RECORD.size <= end:
            file.seek(self._offset)
            kind, size = RECORD.unpack(file.read(RECORD.size))
            stop = self._offset + RECORD.size + size
            if kind in (DATA_END, FOOTER) and size in (4, 20):
                return True
            if kind == 0:
                raise ValueError("a record has no type")
            if kind == CHUNK and not (closed and stop > end):
                self._add_chunk(file, end, stop)
            if stop > end:
                break
            if kind in (SCHEMA, CHANNEL, MESSAGE):
                self._add_loose(stop)
            self._offset = stop
        return False

    def _add_chunk(self, file: BinaryIO, end: int, stop: int) -> None:
        if file.tell() + CHUNK_HEAD.size + 12 > end:
            return
        checksum, name_size = CHUNK_HEAD.unpack(file.read(CHUNK_HEAD.size))
        compression = read_bounded(file, name_size).decode()
        (size,) = struct.unpack("<Q", file.read(8))
        offset = file.tell()
        if offset + size > stop:
            raise ValueError("a chunk is larger than its record")
        chunk = Chunk(offset, min(size, end - offset), compression, checksum, stop > end)
        self._file.chunks.append(chunk)

    def _add_loose(self, stop: int) -> None:
        """Records outside any chunk are read as if a run of them were one."""
        run = self._loose
        if run and run.offset + run.size == self._offset and run.size < LOOSE_BYTES:
            run.size = stop - run.offset
        else:
            self._loose = Chunk(self._offset, stop - self._offset)
            self._file.chunks.append(self._loose)

    def _entries(self, data: memoryview, cut: bool) -> Iterator[Entry]:
        offset = 0
        while offset + RECORD.size <= len(data):
            kind, size = RECORD.unpack_from(data, offset)
            stop = offset + RECORD.size + size
            if stop > len(data):
                break
            body = data[offset + RECORD.size : stop]
            if kind == MESSAGE:
                channel, time_ns = MESSAGE_HEAD.unpack_from(body)
                yield channel, time_ns, body[MESSAGE_HEAD.size :]
            elif kind == SCHEMA:
                self._schemas[struct.unpack_from("<H", body)[0]] = _string(body, 2)[0]
            elif kind == CHANNEL:
                self._add_channel(body)
            elif kind == 0:
                raise ValueError("a record has no type")
            offset = stop
        if offset != len(data) and not cut:
            raise ValueError("a record runs past the end of its chunk")

    def _add_channel(self, body: memoryview) -> None:
        channel, schema = struct.unpack_from("<HH", body)
        topic, after = _string(body, 4)
        encoding, _ = _string(body, after)
        self._is_ros1 |= encoding == "ros1"  # as `mcap convert` makes from a ROS 1 bag
        self._file.channels[channel] = topic, with_encoding(self._schemas.get(schema, ""), encoding)


def _string(body: memoryview, offset: int) -> tuple[str, int]:
    (size,) = struct.unpack_from("<I", body, offset)
    stop = offset + 4 + size
    return str(body[offset + 4 : stop], "utf-8"), stop
