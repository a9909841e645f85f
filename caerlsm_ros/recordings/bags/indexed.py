"""MCAP files and ROS 1 bags that have their index, read by rosbags."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Set
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from rosbags.rosbag1 import Reader as Ros1Reader
from rosbags.rosbag2.storage_mcap import McapReader

from caerlsm_ros.files.errors import FileError
from caerlsm_ros.recordings.bags.blocks import REPAIR, Block, Contents, Message, with_encoding


def read_mcap(path: Path, cleanup: ExitStack) -> Contents | None:
    """List an MCAP file, unless its index is missing or leaves messages out."""
    # rosbags' public Reader would go by the suffix, and needs metadata.yaml for a folder.
    reader: Any = McapReader(path)
    if not _opens(reader, cleanup):
        return None
    names = {each.id: each.topic for each in reader.connections}
    counts: Counter[str] = Counter()
    for chunk in reader.chunks:
        for channel, count in chunk.channel_count.items():
            if channel not in names or count < 0:
                return None
            counts[names[channel]] += count
    if not reader.schemas or not 0 < counts.total() == reader.statistics.message_count:
        return None
    types = {
        each.topic: with_encoding(each.msgtype, each.ext.serialization_format)
        for each in reader.connections
    }
    start_ns = min(chunk.message_start_time for chunk in reader.chunks)
    return Contents(types, [Block(start_ns, +counts, partial(_mcap_messages, reader))])


def read_ros1(path: Path, cleanup: ExitStack) -> Contents | None:
    """List a ROS 1 bag, unless its index is missing or damaged."""
    reader = _ChunkwiseReader(path)
    if not _opens(reader, cleanup):
        return None
    names = {each.id: each.topic for each in reader.connections}
    contents = Contents({each.topic: each.msgtype for each in reader.connections}, is_ros1=True)
    for chunk in reader.chunk_infos:
        if not chunk.connection_counts.keys() <= names.keys():
            return None
        counts: Counter[str] = Counter()
        for connection, count in chunk.connection_counts.items():
            counts[names[connection]] += count
        contents.blocks.append(Block(chunk.start_time, +counts, partial(reader.of_chunk, chunk)))
    return contents if contents.blocks else None


class _ChunkwiseReader(Ros1Reader):
    """Holds one chunk's index at a time; Reader itself keeps an object for every message."""

    def read_index_data(self, pos: int, indexes: Any) -> None:
        """Leave the index on disk when the bag is opened."""

    def of_chunk(self, chunk: Any, topics: Set[str]) -> list[Message]:
        with _translated(Path(str(self.path)), lambda: f"the chunk at byte {chunk.pos}"):
            assert self.bio
            stored = self.chunks[chunk.pos]
            self.bio.seek(stored.datapos + stored.datasize)
            self.indexes = defaultdict(list)
            for _ in chunk.connection_counts:
                super().read_index_data(chunk.pos, self.indexes)
            for index in self.indexes.values():
                index.sort()
            wanted = [each for each in self.connections if each.topic in topics]
            return [Message(each.topic, time, data) for each, time, data in self.messages(wanted)]


def _mcap_messages(reader: Any, topics: Set[str]) -> Iterator[Message]:
    wanted = [each for each in reader.connections if each.topic in topics]
    # Each call seeks before it reads, so several of these streams may be open at once.
    with _translated(reader.path, lambda: f"the chunk that ends at byte {reader.bio.tell()}"):
        for connection, time_ns, data in reader.messages(wanted):
            yield Message(connection.topic, time_ns, data)


def _opens(reader: Any, cleanup: ExitStack) -> bool:
    try:
        reader.open()
    except Exception:  # on a damaged file, rosbags lets out whatever its parsing ran into
        return False
    cleanup.callback(reader.close)
    return True


@contextmanager
def _translated(path: Path, place: Callable[[], str]) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        cause = f"the bag is damaged: {str(error)[:100].rstrip('.') or 'a record is malformed'}"
        raise FileError(path, cause, REPAIR, place()) from None
