"""ROS 1 bags that were cut short, or never closed (https://wiki.ros.org/Bags/Format/2.0)."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from caerlsm_ros.recordings.bags.blocks import Contents
from caerlsm_ros.recordings.bags.chunks import (
    Chunk,
    ChunkedFile,
    Entry,
    end_of_data,
    parsing,
    read_bounded,
)

MAGIC = b"#ROSBAG V2.0\n"
MESSAGE, BAG_HEADER, CHUNK, CONNECTION = b"\x02", b"\x03", b"\x05", b"\x07"
WORD = struct.Struct("<I")


def read_contents(path: Path) -> Contents:
    """List the topics and chunks of a ROS 1 bag."""
    contents = _Ros1(path).contents()
    contents.is_ros1 = True
    return contents


class _Ros1:
    def __init__(self, path: Path) -> None:
        self._file = ChunkedFile(path, self._entries)
        self._offset = len(MAGIC)
        self._index_offset = 0  # stays 0 until the recorder closes the bag

    def contents(self) -> Contents:
        path = self._file.path
        with path.open("rb") as file, parsing(path, lambda: self._offset):
            end = end_of_data(file)
            while self._read_record(file, end):
                pass
            if self._offset < self._index_offset <= end:
                raise ValueError("a record runs past the end of the data")
        return self._file.contents(cut=not 0 < self._index_offset <= self._offset == end)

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
            chunk = Chunk(start, size if whole else end - start, compression, cut=not whole)
            self._file.chunks.append(chunk)
        self._offset = start + size if whole else self._offset
        return whole

    def _entries(self, data: memoryview, cut: bool) -> Iterator[Entry]:
        offset = 0
        while offset + WORD.size <= len(data):
            header_stop = offset + WORD.size + WORD.unpack_from(data, offset)[0]
            start = header_stop + WORD.size
            if start > len(data):
                break
            stop = start + WORD.unpack_from(data, header_stop)[0]
            if stop > len(data):
                break
            header = _fields(bytes(data[offset + WORD.size : header_stop]))
            (connection,) = WORD.unpack(header[b"conn"])
            if header[b"op"] == MESSAGE:
                seconds, nanoseconds = struct.unpack("<II", header[b"time"])
                yield connection, seconds * 1_000_000_000 + nanoseconds, data[start:stop]
            elif header[b"op"] == CONNECTION:
                name = _fields(bytes(data[start:stop]))[b"type"].decode()
                self._file.channels[connection] = header[b"topic"].decode(), name
            offset = stop
        if offset != len(data) and not cut:
            raise ValueError("a record runs past the end of its chunk")


def _fields(header: bytes) -> dict[bytes, bytes]:
    fields = {}
    offset = 0
    while offset < len(header):
        stop = offset + WORD.size + WORD.unpack_from(header, offset)[0]
        name, _, value = header[offset + WORD.size : stop].partition(b"=")
        fields[name] = value
        offset = stop
    return fields
