"""Subscriptions that are read together, in the order of sending, and that no message can stop.

Left to itself, rclpy's executor takes one message from each topic in turn, so after any delay the
graphs overtake their poses and the poses their scans. It also rebuilds its wait set for every
message, which costs more than all that the node does with a scan.
"""

import heapq
import time
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message
from rclpy.subscription import Subscription

from caerlsm_ros.records.readers import READERS, Reader

_AS_IT_IS = Reader(lambda _: None, lambda message: message)
LOG_PERIOD = 30.0
"""Seconds between two log lines about the same trouble."""


class _Arrival(NamedTuple):
    sent_ns: int
    received_ns: int
    subscription: Subscription
    data: bytes


class _Polled(ReentrantCallbackGroup):
    """Hides subscriptions from the executor. Their QoS events too: unread data would wake it."""

    def can_execute(self, entity: object) -> bool:
        return False


class Inputs:
    """Call `poll` often. Messages are tallied by the topic's name before remapping."""

    def __init__(self, node: Node) -> None:
        self.received: Counter[str] = Counter()
        self.dropped: Counter[str] = Counter({"": 0})  # another thread counts here, and adds no key
        self.arrival_ns = 0
        """When the message that is being handled came, by this computer's clock."""
        self._node, self._group = node, _Polled()
        self._subscriptions: dict[str, Subscription] = {}

    def subscribe(
        self,
        topic: str,
        message_type: type,
        qos: QoSProfile,
        handle: Callable[[Any], None],
        skip: Callable[[bytes], bool] | None = None,
    ) -> None:
        """Pass each message to `handle`, as a record if it has one; count those that raise."""
        package = message_type.__module__.partition(".")[0]
        reader = READERS.get(f"{package}/msg/{message_type.__name__}", _AS_IT_IS)

        def receive(data: bytes) -> None:
            self.received[topic] += 1
            try:
                if skip and skip(data):
                    return
                quick = reader.from_bytes(data)
                handle(quick or reader.from_object(deserialize_message(data, message_type)))
            except Exception as error:
                self.drop(topic, error)

        self._subscriptions[topic] = self._node.create_subscription(
            message_type, topic, receive, qos, callback_group=self._group, raw=True
        )

    def is_subscribed(self, topic: str) -> bool:
        return topic in self._subscriptions

    def unsubscribe(self, topic: str) -> None:
        self._node.destroy_subscription(self._subscriptions.pop(topic))

    def poll(self) -> None:
        """Handle all that has come. Each topic keeps its own order, whatever the clocks say."""
        queues = [self._take(topic) for topic in self._subscriptions]
        for arrival in heapq.merge(*queues, key=lambda arrival: arrival.sent_ns):
            self.arrival_ns = arrival.received_ns or time.time_ns()  # not every middleware says
            arrival.subscription.callback(arrival.data)

    def _take(self, topic: str) -> list[_Arrival]:
        subscription = self._subscriptions[topic]
        arrivals = []
        try:
            with subscription.handle:
                for _ in range(subscription.qos_profile.depth):
                    taken = subscription.handle.take_message(subscription.msg_type, True)
                    if taken is None:
                        break
                    data, info = taken
                    times = info["source_timestamp"], info["received_timestamp"]
                    arrivals.append(_Arrival(*times, subscription, data))
        except RuntimeError as error:
            self.drop(topic, error)
        return arrivals

    def drop(self, topic: str, error: Exception) -> None:
        """Count a bad message; its topic may be unknown by now."""
        where = f" on {self._node.resolve_topic_name(topic)}" if topic else ""
        self.dropped[topic] += 1
        self._node.get_logger().warning(
            f"Dropped a bad message{where} ({self.dropped[topic]} so far): {error}",
            throttle_duration_sec=LOG_PERIOD,
        )
