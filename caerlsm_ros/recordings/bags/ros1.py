"""ROS 1 bags (https://wiki.ros.org/Bags/Format/2.0), closed or not."""

import re
import struct
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from caerlsm_ros.recordings.bags.blocks import Channel, Contents
from caerlsm_ros.recordings.bags.chunks import (
    Chunk,
    ChunkedFile,
    Entry,
    Listing,
    end_of_data,
    parsing,
    read_bounded,
)

MAGIC = b"#ROSBAG V2.0\n"
MESSAGE, BAG_HEADER, CHUNK, CHUNK_INFO, CONNECTION = b"\x02", b"\x03", b"\x05", b"\x06", b"\x07"
WORD = struct.Struct("<I")


def read_contents(path: Path) -> Contents:
    """List the topics and chunks of a ROS 1 bag."""
    return _Ros1(path).contents()


class _Ros1:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._file = ChunkedFile(self._entries)
        self._chunks_at: dict[int, Chunk] = {}
        self._index: dict[Chunk, Listing] = {}
        self._offset = len(MAGIC)
        self._index_offset = 0  # stays 0 until the recorder closes the bag

    def contents(self) -> Contents:
        with self._path.open("rb") as file, parsing(self._path, lambda: self._offset):
            end = end_of_data(file)
            while self._read_record(file, end):
                pass
            if self._offset < self._index_offset <= end:
                raise ValueError("a record runs past the end of the data")
        closed = 0 < self._index_offset <= self._offset == end
        return Contents(self._file.blocks(self._index), is_ros1=True, cut=not closed)

    def _read_record(self, file: BinaryIO, end: int) -> bool:
        """Note one record at the top level; return whether all of it is there."""
        if file.seek(self._offset) + WORD.size > end:
            return False
        (header_size,) = WORD.unpack(file.read(WORD.size))
        start = file.tell() + header_size + WORD.size
        if start > end:
            return False
        header = _fields(read_bounded(file, header_size))
        (size,) = WORD.unpack(file.read(WORD.size))
        whole: bool = start + size <= end
        if header[b"op"] == BAG_HEADER:
            (self._index_offset,) = struct.unpack("<Q", header[b"index_pos"])
            if header.get(b"encryptor", b"rosbag/NoEncryptor") != b"rosbag/NoEncryptor":
                raise ValueError("it is encrypted, which `rosbag decrypt` undoes")
        elif header[b"op"] == CHUNK:
            # The recorder fills in the size when it closes the chunk.
            whole &= size > 0 or self._index_offset > 0
            compression = header[b"compression"].decode().replace("none", "")
            stored = size if whole else end - start
            chunk = Chunk(self._path, start, stored, compression, cut=not whole)
            chunk.unpacked_size = int.from_bytes(header.get(b"size", b"")[:4], "little")
            self._file.chunks.append(chunk)
            self._chunks_at[self._offset] = chunk
        elif whole and header[b"op"] in (CONNECTION, CHUNK_INFO):
            with suppress(ValueError, LookupError, struct.error):  # the chunks say it too
                self._note(header, read_bounded(file, size))
        self._offset = start + size if whole else self._offset
        return whole

    def _entries(self, data: bytes, cut: bool) -> list[Entry]:
        entries, offset = [], 0
        while offset + WORD.size <= len(data):
            header_stop = offset + WORD.size + WORD.unpack_from(data, offset)[0]
            start = header_stop + WORD.size
            if start > len(data):
                break
            stop = start + WORD.unpack_from(data, header_stop)[0]
            if stop > len(data):
                break
            header = _fields(data[offset + WORD.size : header_stop])
            (key,) = WORD.unpack(header[b"conn"])
            if header[b"op"] == MESSAGE:
                entries.append((key, _time_ns(header[b"time"]), start, stop))
            else:
                self._note(header, data[start:stop])
            offset = stop
        if offset != len(data) and not cut:
            raise ValueError("a record runs past the end of its chunk")
        return entries

    def _note(self, header: dict[bytes, bytes], body: bytes) -> None:
        if header[b"op"] == CONNECTION:
            topic = re.sub("/+", "/", header[b"topic"].decode())
            channel = Channel.of(topic, _fields(body)[b"type"].decode(), "ros1")
            self._file.channels[WORD.unpack(header[b"conn"])[0]] = channel
        elif header[b"op"] == CHUNK_INFO:
            chunk = self._chunks_at[int.from_bytes(header[b"chunk_pos"], "little")]
            counts = dict(struct.iter_unpack("<II", body))
            self._index[chunk] = _time_ns(header[b"start_time"]), counts


def _time_ns(field: bytes) -> int:
    seconds, nanoseconds = struct.unpack("<II", field)
    return int(seconds * 1_000_000_000 + nanoseconds)


def _fields(header: bytes) -> dict[bytes, bytes]:
    fields = {}
    offset = 0
    while offset < len(header):
        stop = offset + WORD.size + WORD.unpack_from(header, offset)[0]
        name, _, value = header[offset + WORD.size : stop].partition(b"=")
        fields[name] = value
        offset = stop
    return fields
