"""A ROS 1 or ROS 2 bag as topics and serialised messages, in whatever shape it was stored."""

import shutil
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from caerlsm_ros.files import compression
from caerlsm_ros.files.errors import AnyPath, FileError, Warn, reading
from caerlsm_ros.recordings.bags import mcap, ros1, sqlite
from caerlsm_ros.recordings.bags.blocks import MAX_BLOCK, REPAIR, Channel, Contents, Message, merge
from caerlsm_ros.recordings.bags.chunks import unpack_or_recall
from caerlsm_ros.recordings.bags.parts import storage_files

CONTAINERS = (mcap, ros1, sqlite)


@dataclass(frozen=True)
class Topic:
    """A topic that has messages. `type` is spelt as in ROS 2: sensor_msgs/msg/LaserScan."""

    name: str
    type: str
    count: int


class Bag:
    """A bag's folder, or one file of it. Use it in a `with` block.

    Metadata and message definitions may be missing. `warn` is told of what is cut short or lost.
    A topic with messages of several types has the first of them in `prefer`, else the commonest.
    """

    def __init__(
        self,
        path: AnyPath,
        warn: Warn | None = None,
        prefer: Sequence[str] = ("sensor_msgs/msg/LaserScan",),
    ) -> None:
        self.path = Path(path)
        self._warn = warn or (lambda _: None)
        self._cleanup = ExitStack()
        with ExitStack() as on_error, reading(path):
            on_error.callback(self.close)
            parts = [self._read(file) for file in storage_files(self.path, self._warn)]
            if len({part.is_ros1 for part in parts if part.blocks}) > 1:
                raise FileError(path, "it holds both ROS 1 and ROS 2 bags", "name one of them")
            on_error.pop_all()
        self.is_ros1 = any(part.is_ros1 for part in parts)
        self._blocks = [block for part in parts for block in part.blocks]
        counts: Counter[Channel] = Counter()
        for block in self._blocks:
            counts.update(block.counts)
        ranks = {kind: rank for rank, kind in enumerate(prefer)}
        self.topics: dict[str, Topic] = {}
        self._passed_over: list[Topic] = []
        for name, kind in sorted(
            counts, key=lambda each: (each.topic, ranks.get(each.type, len(prefer)), -counts[each])
        ):
            topic = Topic(name, kind, counts[Channel(name, kind)])
            if self.topics.setdefault(name, topic) != topic:
                self._passed_over.append(topic)

    def __enter__(self) -> "Bag":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the files, and remove the unpacked copies of compressed files."""
        self._cleanup.close()
        unpack_or_recall.cache_clear()

    def messages(self, topics: Iterable[str] | None = None) -> Iterator[Message]:
        """Give the messages of some topics, or of all, in the order of their recording."""
        wanted = set(self.topics if topics is None else topics)
        chosen = [topic for topic in self.topics.values() if topic.name in wanted]
        listed, found = sum(topic.count for topic in chosen), 0
        for other in [topic for topic in self._passed_over if topic.name in wanted]:
            self._passed_over.remove(other)
            self._warn(f"{other.name} has two types; left out its {other.count} of {other.type}")
        for message in merge(self._blocks, {Channel(each.name, each.type) for each in chosen}):
            found += 1
            # CDR starts with a zero byte, so this can only be a compressed message.
            packed = not self.is_ros1 and message.data.startswith(compression.ZSTD)
            yield self._unpack_message(message) if packed else message
        if found < listed:
            cause = f"the bag is damaged: {listed - found} messages in its index are not there"
            raise FileError(self.path, cause, REPAIR, ", ".join(sorted(wanted)))

    def damaged(self, message: Message, cause: str) -> FileError:
        """Describe a message that cannot be read."""
        place = f"{message.topic} at {message.time_ns / 1e9:.3f} s"
        return FileError(self.path, cause, "copy the bag again, or filter that message out", place)

    def _unpack_message(self, message: Message) -> Message:
        try:
            with reading(self.path):
                data = compression.decompress("zstd", message.data, MAX_BLOCK)
            return message._replace(data=data)
        except compression.DecompressionError as error:
            raise self.damaged(message, str(error)) from None

    def _read(self, file: Path) -> Contents:
        head = compression.first_bytes(file)
        if file != self.path and len(head) < 100:  # the crash came right after a split
            self._warn(f"{file} was cut short before its first message")
            return Contents()
        container = next((kind for kind in CONTAINERS if head.startswith(kind.MAGIC)), None)
        if container is None:
            cure = "give an MCAP or sqlite3 bag of ROS 2, or a ROS 1 bag of format 2.0"
            raise FileError(file, "it is not a bag of a known format", cure)
        contents: Contents = container.read_contents(self._unpacked(file))
        if contents.cut:
            self._warn(f"{file} was cut short; reading what came before the cut")
        return contents

    def _unpacked(self, file: Path) -> Path:
        """Containers need to seek, so a file that is compressed as a whole is copied out."""
        with file.open("rb") as stream:
            if not compression.compression_of(stream.read(8)):
                return file
        with compression.open_unpacked(file) as source:
            try:
                folder = self._cleanup.enter_context(tempfile.TemporaryDirectory())
                copy = Path(folder, file.name)
                with copy.open("wb") as target:
                    shutil.copyfileobj(source, target)
            except OSError as error:
                cure = "set TMPDIR to a folder with room for it"
                raise FileError(file, f"cannot unpack it: {error.strerror}", cure) from None
        return copy
