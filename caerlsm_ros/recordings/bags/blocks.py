"""What every container comes down to: blocks of messages, merged by time."""

import heapq
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Set
from dataclasses import dataclass, field
from typing import NamedTuple

MAX_BLOCK = 1 << 30
"""Bytes in one chunk or message, unpacked."""
REPAIR = "copy it again, or repair it with `mcap recover` or `rosbag reindex`"


class Message(NamedTuple):
    """One serialised message, and when it was recorded."""

    topic: str
    time_ns: int
    data: bytes


@dataclass(frozen=True)
class Block:
    """Messages that are stored together. `read` gives those of some topics, in order of time."""

    start_ns: int
    counts: Counter[str]
    read: Callable[[Set[str]], Iterable[Message]]


@dataclass
class Contents:
    """What one file holds."""

    types: dict[str, str] = field(default_factory=dict)
    """Each topic's message type, as the file spells it."""
    blocks: list[Block] = field(default_factory=list)
    is_ros1: bool = False
    cut: bool = False


def with_encoding(kind: str, encoding: str) -> str:
    """Spell a type so that a message which ROS did not serialise matches none of ours."""
    return kind if encoding in ("cdr", "ros1") else f"{kind} ({encoding})"


def merge(blocks: Iterable[Block], topics: Set[str]) -> Iterator[Message]:
    """Give the messages in order of time, opening each block only when its turn has come."""
    waiting = sorted(
        (block for block in blocks if not topics.isdisjoint(block.counts)),
        key=lambda block: block.start_ns,
    )
    heads: list[tuple[int, int, Message, Iterator[Message]]] = []

    def advance(order: int, messages: Iterator[Message]) -> None:
        if message := next(messages, None):
            heapq.heappush(heads, (message.time_ns, order, message, messages))

    def drain(until_ns: float) -> Iterator[Message]:
        while heads and heads[0][0] <= until_ns:
            _, order, message, messages = heapq.heappop(heads)
            yield message
            advance(order, messages)

    for order, block in enumerate(waiting):
        yield from drain(block.start_ns)
        advance(order, iter(block.read(topics)))
    yield from drain(float("inf"))
