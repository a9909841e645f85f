"""What every container comes down to: blocks of messages, merged by time."""

import heapq
import math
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


class Channel(NamedTuple):
    """The messages of one type on one topic."""

    topic: str
    type: str

    @classmethod
    def of(cls, topic: str, kind: str, encoding: str) -> "Channel":
        """Spell the type as ROS 2 does; one that ROS did not serialise matches none of ours."""
        kind = kind.replace("/", "/msg/") if kind.count("/") == 1 else kind
        kind = "tf2_msgs/msg/TFMessage" if kind == "tf/msg/tfMessage" else kind
        return cls(topic, kind if encoding in ("cdr", "ros1") else f"{kind} ({encoding})")


@dataclass(frozen=True)
class Block:
    """Messages that are stored together. `read` gives those of some channels, in order of time."""

    start_ns: int
    counts: Counter[Channel]
    read: Callable[[Set[Channel]], Iterable[Message]]


@dataclass
class Contents:
    """What one file holds."""

    blocks: list[Block] = field(default_factory=list)
    is_ros1: bool = False
    cut: bool = False


def merge(blocks: Iterable[Block], channels: Set[Channel]) -> Iterator[Message]:
    """Give the messages in order of time, opening each block only when its turn has come."""
    waiting = sorted(
        (block for block in blocks if not channels.isdisjoint(block.counts)),
        key=lambda block: block.start_ns,
    )
    heads: list[tuple[int, int, Message, Iterator[Message]]] = []
    for index, block in enumerate(waiting):
        messages = iter(block.read(channels))
        if first := next(messages, None):
            heapq.heappush(heads, (first.time_ns, index, first, messages))
        until_ns = waiting[index + 1].start_ns if index + 1 < len(waiting) else math.inf
        while heads and heads[0][0] <= until_ns:
            _, order, message, messages = heapq.heappop(heads)
            yield message
            # Blocks seldom overlap, so most messages need not pass through the heap.
            last_ns = min(until_ns, heads[0][0] - 1) if heads else until_ns
            for message in messages:
                if message.time_ns > last_ns:
                    heapq.heappush(heads, (message.time_ns, order, message, messages))
                    break
                yield message
