"""A ROS 1 or ROS 2 bag as topics and serialised messages, in whatever shape it was stored."""

import shutil
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from caerlsm_ros.files import compression
from caerlsm_ros.files.errors import AnyPath, FileError, Warn, reading
from caerlsm_ros.recordings.bags import mcap, ros1, sqlite
from caerlsm_ros.recordings.bags.blocks import MAX_BLOCK, REPAIR, Block, Contents, Message, merge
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
    """

    def __init__(self, path: AnyPath, warn: Warn | None = None) -> None:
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
        self._blocks: list[Block] = [block for part in parts for block in part.blocks]
        types = {name: kind for part in parts for name, kind in part.types.items()}
        counts: Counter[str] = Counter()
        for block in self._blocks:
            counts.update(block.counts)
        self.topics = {
            name: Topic(name, _ros2_name(types[name]), counts[name]) for name in sorted(counts)
        }

    def __enter__(self) -> "Bag":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the files, and remove the unpacked copies of compressed files."""
        self._cleanup.close()

    def messages(self, topics: Iterable[str] | None = None) -> Iterator[Message]:
        """Give the messages of some topics, or of all, in the order of their recording."""
        wanted = set(self.topics if topics is None else topics)
        listed = sum(topic.count for topic in self.topics.values() if topic.name in wanted)
        found = 0
        for message in merge(self._blocks, wanted & self.topics.keys()):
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
        plain = self._unpacked(file)
        contents: Contents = self._by_index(plain, container) or container.read_contents(plain)
        if contents.cut:
            self._warn(f"{file} was cut short; reading what came before the cut")
        return contents

    def _by_index(self, file: Path, container: ModuleType) -> Contents | None:
        try:
            from caerlsm_ros.recordings.bags import indexed
        except ModuleNotFoundError:  # rosdep cannot install rosbags, and playing does without
            return None
        read = {mcap: indexed.read_mcap, ros1: indexed.read_ros1}.get(container)
        return read(file, self._cleanup) if read else None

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


def _ros2_name(kind: str) -> str:
    name = kind.replace("/", "/msg/") if kind.count("/") == 1 else kind
    return "tf2_msgs/msg/TFMessage" if name == "tf/msg/tfMessage" else name
