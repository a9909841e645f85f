"""MCAP files (https://mcap.dev/spec). The index only saves work: a crash leaves none."""

import struct
import zlib
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from caerlsm_ros.recordings.bags.blocks import Channel, Contents
from caerlsm_ros.recordings.bags.chunks import (
    Chunk,
    ChunkedFile,
    Entry,
    end_of_data,
    parsing,
    read_bounded,
)

MAGIC = b"\x89MCAP0\r\n"
FOOTER, SCHEMA, CHANNEL, MESSAGE, CHUNK, MESSAGE_INDEX, STATISTICS, DATA_END = (
    2,
    3,
    4,
    5,
    6,
    7,
    11,
    15,
)
RECORD = struct.Struct("<BQ")
MESSAGE_HEAD = struct.Struct("<BQH4xQ8x")
CHUNK_HEAD = struct.Struct("<Q8xQII")
INDEX_HEAD = struct.Struct("<HI")
FOOTER_BODY = struct.Struct("<Q8xI")
LOOSE_BYTES = 1 << 20


def read_contents(path: Path) -> Contents:
    """List the topics and chunks of an MCAP file."""
    return _Mcap(path).contents()


class _Mcap:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._file = ChunkedFile(self._entries)
        self._index: dict[Chunk, tuple[int, dict[int, int]]] = {}
        self._total = -1  # of messages, as the summary states it
        self._schemas = {0: ""}
        self._offset = len(MAGIC)
        self._loose: Chunk | None = None
        self._is_ros1 = False

    def contents(self) -> Contents:
        with self._path.open("rb") as file, parsing(self._path, lambda: self._offset):
            end = end_of_data(file)
            file.seek(max(end - len(MAGIC), len(MAGIC)))
            closed = file.read(len(MAGIC)) == MAGIC
            complete = self._walk(file, end, closed)
            if closed and not complete:
                raise ValueError("a record runs past the end of the file")
            trusted = closed and self._read_summary(file, end)
        blocks = self._file.blocks(self._index if trusted else {})
        return Contents(blocks, self._is_ros1, cut=not closed)

    def _read_summary(self, file: BinaryIO, end: int) -> bool:
        """Learn the channels, if the summary is intact and counts what the index does."""
        with suppress(ValueError, struct.error):
            footer = file.seek(end - len(MAGIC) - FOOTER_BODY.size)
            start, checksum = FOOTER_BODY.unpack(file.read(FOOTER_BODY.size))
            if self._offset < start < footer:
                file.seek(start)
                summary = read_bounded(file, footer + 16 - start)
                if checksum in (0, zlib.crc32(summary)):
                    self._entries(summary, cut=True)  # it ends inside the footer
        listed = sum(sum(counts.values()) for _, counts in self._index.values())
        if listed == self._total and len(self._schemas) > 1:
            return True
        self._file.channels.clear()
        return False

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
            elif kind == MESSAGE_INDEX and self._index and size >= INDEX_HEAD.size:
                key, length = INDEX_HEAD.unpack(file.read(INDEX_HEAD.size))
                next(reversed(self._index.values()))[1][key] = length // 16
            self._offset = stop
        return False

    def _add_chunk(self, file: BinaryIO, end: int, stop: int) -> None:
        if file.tell() + CHUNK_HEAD.size + 12 > end:
            return
        start_ns, unpacked_size, checksum, name_size = CHUNK_HEAD.unpack(file.read(CHUNK_HEAD.size))
        compression = read_bounded(file, name_size).decode()
        (size,) = struct.unpack("<Q", file.read(8))
        offset = file.tell()
        if offset + size > stop:
            raise ValueError("a chunk is larger than its record")
        size = min(size, end - offset)
        chunk = Chunk(self._path, offset, size, compression, checksum, stop > end, unpacked_size)
        self._file.chunks.append(chunk)
        self._index[chunk] = start_ns, {}

    def _add_loose(self, stop: int) -> None:
        """Records outside any chunk are read as if a run of them were one."""
        run = self._loose
        if run and run.offset + run.size == self._offset and run.size < LOOSE_BYTES:
            run.size = stop - run.offset
        else:
            self._loose = Chunk(self._path, self._offset, stop - self._offset)
            self._file.chunks.append(self._loose)

    def _entries(self, data: bytes, cut: bool) -> list[Entry]:
        entries, offset, end = [], 0, len(data)
        head_size, read_head = MESSAGE_HEAD.size, MESSAGE_HEAD.unpack_from
        while offset + RECORD.size <= end:
            if data[offset] == MESSAGE and offset + head_size <= end:
                _, size, key, time_ns = read_head(data, offset)
                stop = offset + RECORD.size + size
                if not offset + head_size <= stop <= end:
                    break
                entries.append((key, time_ns, offset + head_size, stop))
            else:
                kind, size = RECORD.unpack_from(data, offset)
                stop = offset + RECORD.size + size
                if stop > end or kind == MESSAGE:
                    break
                self._note(kind, data[offset + RECORD.size : stop])
            offset = stop
        if offset != end and not cut:
            raise ValueError("a record runs past the end of its chunk")
        return entries

    def _note(self, kind: int, body: bytes) -> None:
        if kind == SCHEMA:
            self._schemas[struct.unpack_from("<H", body)[0]] = _string(body, 2)[0]
        elif kind == CHANNEL:
            key, schema = struct.unpack_from("<HH", body)
            topic, after = _string(body, 4)
            encoding, _ = _string(body, after)
            self._is_ros1 |= encoding == "ros1"  # as `mcap convert` makes from a ROS 1 bag
            self._file.channels[key] = Channel.of(topic, self._schemas.get(schema, ""), encoding)
        elif kind == STATISTICS:
            (self._total,) = struct.unpack_from("<Q", body)
        elif kind == 0:
            raise ValueError("a record has no type")


def _string(body: bytes, offset: int) -> tuple[str, int]:
    stop = offset + 4 + struct.unpack_from("<I", body, offset)[0]
    return body[offset + 4 : stop].decode(), stop
