"""Messages from a database that lost its end (https://sqlite.org/fileformat2.html).

sqlite reaches rows through inner pages, which may lie past the cut although the rows do not.
No library reads such a file, and sqlite's `.recover` is in its shell only. So this goes
through the leaf pages themselves, and keeps each row that is shaped like a message.
"""

import sqlite3
import struct
from collections import Counter
from collections.abc import Callable, Iterator, Set
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

from caerlsm_ros.files.errors import reading
from caerlsm_ros.recordings.bags.blocks import Block, Channel, Message

TABLE_LEAF = 13
INTEGER_SIZES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8, 8: 0, 9: 0}
PAGES_IN_BLOCK = 256

Row = tuple[Channel, Message]


def is_cut(path: Path) -> bool:
    """Whether the file ends elsewhere than its header says, or in a page that was never written."""
    page_size, pages = _layout(path)
    if page_size < 512 or page_size.bit_count() != 1:
        return False  # damaged, which sqlite will say
    with path.open("rb") as file:
        size = file.seek(0, 2)
        file.seek(max(size - page_size, 0))
        return size != page_size * pages or not (any(file.read()) or _is_consistent(path))


def _is_consistent(path: Path) -> bool:
    """A page of zeros may also be free, or end a message whose last values are zero."""
    uri = f"{path.resolve().as_uri()}?immutable=1"
    with suppress(sqlite3.Error), closing(sqlite3.connect(uri, uri=True)) as database:
        return database.execute("PRAGMA quick_check(1)").fetchall() == [("ok",)]
    return False


def salvage(path: Path, known: dict[int, Channel]) -> list[Block]:
    """Return the messages that are whole, of the channels whose ids are known."""
    page_size, _ = _layout(path)
    count = path.stat().st_size // page_size
    blocks = []
    for first in range(1, count, PAGES_IN_BLOCK):
        pages = range(first, min(first + PAGES_IN_BLOCK, count))
        read = partial(_rows, path, page_size, pages, known)
        if rows := read():
            counts = Counter(channel for channel, _ in rows)
            blocks.append(Block(rows[0][1].time_ns, counts, partial(_messages, read)))
    return blocks


def _layout(path: Path) -> tuple[int, int]:
    with path.open("rb") as file:
        page_size, pages = struct.unpack(">16xH10xI", file.read(32).ljust(32, b"\0"))
    return 65536 if page_size == 1 else page_size, pages


def _messages(read: Callable[[], list[Row]], channels: Set[Channel]) -> list[Message]:
    return [message for channel, message in read() if channel in channels]


def _rows(path: Path, page_size: int, pages: range, known: dict[int, Channel]) -> list[Row]:
    rows = {}  # by id, since freed pages may repeat a row
    with reading(path), path.open("rb") as file:
        for number in pages:
            file.seek(number * page_size)
            page = file.read(page_size)
            for cell in _cells(page):
                with suppress(LookupError, struct.error):  # some other table's row, or a cut one
                    row_id, payload = _payload(file, page, cell)
                    topic_id, time_ns, data = _columns(payload)
                    rows[row_id] = known[topic_id], Message(known[topic_id].topic, time_ns, data)
    return [rows[key] for key in sorted(rows, key=lambda key: (rows[key][1].time_ns, key))]


def _cells(page: bytes) -> Iterator[int]:
    if page[0] == TABLE_LEAF:
        count = min(int.from_bytes(page[3:5], "big"), len(page) // 4)
        yield from struct.unpack_from(f">{count}H", page, 8)


def _payload(file: BinaryIO, page: bytes, offset: int) -> tuple[int, bytes]:
    """Return a cell's row id and content, which may go on in a chain of overflow pages."""
    size, offset = _varint(page, offset)
    row_id, offset = _varint(page, offset)
    most, least = len(page) - 35, (len(page) - 12) * 32 // 255 - 23
    if size <= most:
        return row_id, page[offset : offset + size]
    local = least + (size - least) % (len(page) - 4)
    local = local if local <= most else least
    payload = bytearray(page[offset : offset + local])
    (following,) = struct.unpack_from(">I", page, offset + local)
    seen = {0}
    while len(payload) < size and following not in seen:
        seen.add(following)
        file.seek((following - 1) * len(page))
        overflow = file.read(len(page))
        (following,) = struct.unpack_from(">I", overflow)
        payload += overflow[4:]
    return row_id, bytes(payload[:size])


def _columns(payload: bytes) -> tuple[int, int, bytes]:
    """Read the row (id, topic_id, timestamp, data), or raise LookupError."""
    start, offset = _varint(payload, 0)
    kinds = []
    for _ in range(4):
        kind, offset = _varint(payload, offset)
        kinds.append(kind)
    if offset != start or kinds[0] != 0:
        raise LookupError
    integers = []
    for kind in kinds[1:3]:
        size = INTEGER_SIZES[kind]
        stored = int.from_bytes(payload[offset : offset + size], "big", signed=True)
        integers.append(stored if size else kind - 8)
        offset += size
    if kinds[3] != 12 + 2 * (len(payload) - offset):
        raise LookupError
    return integers[0], integers[1], payload[offset:]


def _varint(data: bytes, offset: int) -> tuple[int, int]:
    value = 0
    for index in range(offset, offset + 8):
        value = value << 7 | data[index] & 127
        if data[index] < 128:
            return value, index + 1
    return value << 8 | data[offset + 8], offset + 9
