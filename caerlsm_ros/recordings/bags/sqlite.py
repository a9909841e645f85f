"""rosbag2's sqlite3 files, through Python's own sqlite3.

rosbags' reader would ignore the write-ahead log that a crash leaves, refuse a bag in which any
type's definition is `unknown`, and misread a path with `?`, `#` or `%` in it.
"""

import sqlite3
from collections import Counter
from collections.abc import Iterator, Set
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

from caerlsm_ros.files.errors import FileError
from caerlsm_ros.recordings.bags.blocks import Block, Channel, Contents, Message
from caerlsm_ros.recordings.bags.sqlite_pages import is_cut, salvage

MAGIC = b"SQLite format 3\0"


def read_contents(path: Path) -> Contents:
    """List the topics of a database; its messages make one block."""
    # A write-ahead log that a crash left behind holds pages that the file still lacks.
    cut = not _has_log(path) and is_cut(path)
    with _connect(path) as database:
        if cut:
            database.execute("PRAGMA writable_schema = ON")  # else sqlite refuses every query
        rows = database.execute("SELECT id, name, type, serialization_format FROM topics")
        known = {key: Channel.of(*map(str, fields)) for key, *fields in rows}
        if cut:
            return Contents(salvage(path, known), cut=True)
        query = "SELECT topic_id, count(*), min(timestamp) FROM messages GROUP BY topic_id"
        found = [row for row in database.execute(query) if row[0] in known]
        counts: Counter[Channel] = Counter()
        for key, count, _ in found:
            counts[known[key]] += count
        start_ns = min((int(first) for _, _, first in found), default=0)
    return Contents([Block(start_ns, counts, partial(_messages, path, known))])


def _messages(path: Path, known: dict[int, Channel], channels: Set[Channel]) -> Iterator[Message]:
    keys = [key for key, channel in known.items() if channel in channels]
    query = (
        "SELECT topic_id, timestamp, data FROM messages "
        f"WHERE topic_id IN ({','.join('?' * len(keys))}) ORDER BY timestamp, id"
    )
    with _connect(path) as database:
        for key, time_ns, data in database.execute(query, keys):
            if not isinstance(data, bytes):
                raise TypeError("a message is not a blob")
            yield Message(known[key].topic, int(time_ns), data)


def _has_log(path: Path) -> bool:
    log = Path(f"{path.resolve()}-wal")
    return log.exists() and log.stat().st_size > 0


@contextmanager
def _connect(path: Path) -> Iterator[sqlite3.Connection]:
    # `immutable` leaves no lock or journal beside the bag, but would ignore a log.
    uri = f"{path.resolve().as_uri()}?{'mode=ro' if _has_log(path) else 'immutable=1'}"
    try:
        with closing(sqlite3.connect(uri, uri=True, check_same_thread=False)) as database:
            yield database
    except (sqlite3.Error, TypeError, ValueError, OverflowError) as error:
        cause = f"the database is damaged, or not a bag ({error})"
        cure = "copy it again, or repair it with sqlite3's .recover"
        raise FileError(path, cause, cure, "tables topics and messages") from None
