"""What MCAP and ROS 1 bags share: chunks of records, in which numbered channels are declared."""

import struct
import zlib
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Set
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache, partial
from operator import itemgetter
from pathlib import Path
from typing import BinaryIO

from caerlsm_ros.files.compression import DecompressionError, decompress
from caerlsm_ros.files.errors import FileError, reading
from caerlsm_ros.recordings.bags.blocks import MAX_BLOCK, REPAIR, Block, Channel, Message

Entry = tuple[int, int, int, int]
"""A message's channel id, its time, and where in the chunk its bytes start and stop."""
Listing = tuple[int, Mapping[int, int]]
"""When a chunk starts, and how many messages it has of each channel id."""
KEPT_CHUNKS, KEPT_CHUNK_BYTES = 16, 4 << 20


@dataclass(eq=False)
class Chunk:
    """Where some records lie."""

    path: Path
    offset: int
    size: int
    compression: str = ""
    checksum: int = 0
    cut: bool = False
    unpacked_size: int = 0
    """As its header states it."""

    def unpack(self) -> bytes:
        _check_size(self.unpacked_size)
        with reading(self.path), self.path.open("rb") as file:
            file.seek(self.offset)
            data = decompress(self.compression, read_bounded(file, self.size), MAX_BLOCK)
        if self.checksum and not self.cut and zlib.crc32(data) != self.checksum:
            raise ValueError("a chunk fails its checksum")
        return data


# Choosing topics and frames looks at a bag's start several times.
unpack_or_recall = lru_cache(KEPT_CHUNKS)(Chunk.unpack)


class ChunkedFile:
    """A file's chunks. `entries` parses one, and notes the channels it meets in `channels`."""

    def __init__(self, entries: Callable[[bytes, bool], list[Entry]]) -> None:
        self.chunks: list[Chunk] = []
        self.channels: dict[int, Channel] = {}
        self._entries = entries

    def blocks(self, index: Mapping[Chunk, Listing]) -> list[Block]:
        """Describe each chunk from the file's index, or else by reading it."""
        blocks = []
        for chunk in self.chunks:
            with parsing(chunk.path, partial(int, chunk.offset)):
                listing = index.get(chunk)
                if not (listing and listing[1] and listing[1].keys() <= self.channels.keys()):
                    _, entries = self._read(chunk)
                    start_ns = min(map(itemgetter(1), entries), default=0)
                    listing = start_ns, Counter(map(itemgetter(0), entries))
                counts: Counter[Channel] = Counter()
                for key, count in listing[1].items():
                    counts[self.channels[key]] += count
            blocks.append(Block(listing[0], +counts, partial(self._messages, chunk)))
        return blocks

    def _messages(self, chunk: Chunk, channels: Set[Channel]) -> list[Message]:
        with parsing(chunk.path, lambda: chunk.offset):
            data, entries = self._read(chunk)
        topics = {key: each.topic for key, each in self.channels.items() if each in channels}
        found = [
            Message(topics[key], time_ns, data[start:stop])
            for key, time_ns, start, stop in entries
            if key in topics
        ]
        return sorted(found, key=itemgetter(1))

    def _read(self, chunk: Chunk) -> tuple[bytes, list[Entry]]:
        data = unpack_or_recall(chunk)
        if len(data) > KEPT_CHUNK_BYTES:
            unpack_or_recall.cache_clear()
        return data, self._entries(data, chunk.cut)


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
    _check_size(size)
    return file.read(size)


def _check_size(size: int) -> None:
    if size > MAX_BLOCK:
        raise ValueError(f"a record has {size:,} bytes; the limit is {MAX_BLOCK:,}")


def end_of_data(file: BinaryIO) -> int:
    """Return the file's size, less the zeros that a power cut leaves for the last writes."""
    size = end = file.seek(0, 2)
    while end:
        start = file.seek(max(end - 65536, 0))
        if kept := len(file.read(end - start).rstrip(b"\0")):
            end = start + kept
            break
        end = start
    return end if size - end >= 64 else size
