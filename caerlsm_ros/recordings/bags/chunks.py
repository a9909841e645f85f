"""What MCAP and ROS 1 bags share: chunks of records, in which numbered channels are declared."""

import struct
import zlib
from collections import Counter
from collections.abc import Callable, Iterator, Set
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import BinaryIO

from caerlsm_ros.files.compression import PIECE, DecompressionError, decompress
from caerlsm_ros.files.errors import FileError, reading
from caerlsm_ros.recordings.bags.blocks import MAX_BLOCK, REPAIR, Block, Contents, Message

Entry = tuple[int, int, memoryview]
"""A message's channel, time and bytes."""


@dataclass
class Chunk:
    """Where some records lie."""

    offset: int
    size: int
    compression: str = ""
    checksum: int = 0
    cut: bool = False


class ChunkedFile:
    """A file's chunks. `entries` parses one, and notes the channels it meets in `channels`."""

    def __init__(self, path: Path, entries: Callable[[memoryview, bool], Iterator[Entry]]) -> None:
        self.path = path
        self.chunks: list[Chunk] = []
        self.channels: dict[int, tuple[str, str]] = {}
        """Each channel's topic and type."""
        self._entries = entries

    def contents(self, cut: bool) -> Contents:
        """Read every chunk once, to learn its topics and its time."""
        blocks = []
        for chunk in self.chunks:
            entries = self._read(chunk)
            with self._parsing(chunk.offset):
                counts = Counter(self.channels[channel][0] for channel, _, _ in entries)
            start_ns = min((time_ns for _, time_ns, _ in entries), default=0)
            blocks.append(Block(start_ns, counts, partial(self._messages, chunk)))
        return Contents(dict(self.channels.values()), blocks, cut=cut)

    def _messages(self, chunk: Chunk, topics: Set[str]) -> list[Message]:
        entries = self._read(chunk)
        wanted = {key: topic for key, (topic, _) in self.channels.items() if topic in topics}
        found = [
            Message(wanted[channel], time_ns, bytes(data))
            for channel, time_ns, data in entries
            if channel in wanted
        ]
        return sorted(found, key=lambda message: message.time_ns)

    def _read(self, chunk: Chunk) -> list[Entry]:
        with self._parsing(chunk.offset), reading(self.path), self.path.open("rb") as file:
            file.seek(chunk.offset)
            data = read_bounded(file, chunk.size)
            data = decompress(chunk.compression, data, MAX_BLOCK)
            if chunk.checksum and not chunk.cut and zlib.crc32(data) != chunk.checksum:
                raise ValueError("a chunk fails its checksum")
            return list(self._entries(memoryview(data), chunk.cut))

    def _parsing(self, offset: int) -> AbstractContextManager[None]:
        return parsing(self.path, lambda: offset)


@contextmanager
def parsing(path: Path, offset: Callable[[], int]) -> Iterator[None]:
    """Turn what a malformed record raises into FileError."""
    try:
        yield
    except FileError:
        raise
    except (ValueError, LookupError, struct.error) as error:
        explained = type(error) in (ValueError, DecompressionError)
        cause = f"the bag is damaged: {error if explained else 'a record is malformed'}"
        raise FileError(path, cause, REPAIR, f"byte {offset()}") from None


def read_bounded(file: BinaryIO, size: int) -> bytes:
    """Read a length that the file itself states."""
    if size > MAX_BLOCK:
        raise ValueError(f"a record has {size:,} bytes; the limit is {MAX_BLOCK:,}")
    return file.read(size)


def end_of_data(file: BinaryIO) -> int:
    """Return the file's size, less the zeros that a power cut leaves for the last writes."""
    size = end = file.seek(0, 2)
    while end:
        start = file.seek(max(end - PIECE, 0))
        if kept := len(file.read(end - start).rstrip(b"\0")):
            end = start + kept
            break
        end = start
    return end if size - end >= 64 else size
