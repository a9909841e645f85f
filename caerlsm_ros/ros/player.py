"""Publishes the topics of a bag, and a clock to go with them."""

import fnmatch
import importlib
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from rclpy.duration import Duration
from rclpy.exceptions import InvalidTopicNameException, NoTypeSupportImportedException
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import deserialize_message, serialize_message
from rclpy.time import Time
from rosgraph_msgs.msg import Clock

from caerlsm_ros.files.errors import FileError
from caerlsm_ros.recordings.bags.bag import Bag, Topic
from caerlsm_ros.recordings.bags.blocks import Message
from caerlsm_ros.recordings.decoder import MARKERS, POSE_GRAPH, SCAN, TF, Decoder
from caerlsm_ros.ros import qos
from caerlsm_ros.ros.client import Pace, Session

CLOCK = "/clock"
CLOCK_PERIOD = 0.01
SLAM_TOPICS = ("*/pose", "*/map", "*/map_metadata", "*/slam_toolbox/*")
NODE_TOPICS = ("*/caerlsm/markers", "*/caerlsm/plan", "*/caerlsm/map")
OWN_TOPICS = ("/rosout", "/rosout_agg", "/parameter_events", *NODE_TOPICS)
LATCHED_TYPES = (POSE_GRAPH, "nav_msgs/msg/OccupancyGrid", "nav_msgs/msg/MapMetaData")
LARGE_TYPES = (MARKERS, "sensor_msgs/msg/Image", "sensor_msgs/msg/PointCloud2")
SUBSCRIBER_PATIENCE = 10.0
SETTLING_TIME = 1.0


@dataclass(frozen=True)
class PlayOptions:
    rate: float = 1.0
    namespace: str = ""
    exclude: Sequence[str] = ()
    without_slam: bool = False
    wait_for: Sequence[str] = ()


class Player:
    """Sends the recorded bytes, reliably, which suits best-effort subscribers too."""

    def __init__(
        self, session: Session, bag: Bag, options: PlayOptions, note: Callable[[str], None]
    ) -> None:
        self.played = 0
        self._session, self._bag, self._options, self._note = session, bag, options, note
        self._decoder = Decoder(bag)
        self._publishers: dict[str, Publisher] = {}
        self._unreadable: set[str] = set()
        left_out = (*OWN_TOPICS, *(SLAM_TOPICS if options.without_slam else ()))
        left_out += tuple(name if name[:1] in "/*" else f"/{name}" for name in options.exclude)
        for topic in bag.topics.values():
            if not any(fnmatch.fnmatchcase(_absolute(topic.name), name) for name in left_out):
                self._advertise(topic)
        if not self._publishers:
            raise FileError(bag.path, "none of its topics can be played", "see the notes above")
        # A simulator's recorded clock is the one that the stamps follow.
        recorded = any(each.topic_name == CLOCK for each in self._publishers.values())
        self._clock = None if recorded else session.node.create_publisher(Clock, CLOCK, 10)
        self._clock_due = 0.0

    def play(self) -> None:
        """Wait for subscribers, send the static transforms, then all else at its time."""
        self._wait_for_subscribers()
        static = {name for name in self._publishers if _is_static(name)}
        for message in self._bag.messages(static):
            self._publish(message)
        pace = Pace(self._options.rate)
        for message in self._bag.messages(self._publishers.keys() - static):
            while (remaining := pace.seconds_until(message.time_ns)) > CLOCK_PERIOD:
                self._tick(message.time_ns - round(remaining * self._options.rate * 1e9))
                time.sleep(CLOCK_PERIOD)
            time.sleep(remaining)
            self._tick(message.time_ns)
            self._publish(message)
        for publisher in self._publishers.values():
            publisher.wait_for_all_acked(Duration(seconds=5))

    def _advertise(self, topic: Topic) -> None:
        name, prefix = _absolute(topic.name), _absolute(self._options.namespace).rstrip("/")
        if name != CLOCK and not name.startswith(f"{prefix}/"):
            name = prefix + name
        try:
            package, _, kind = topic.type.split("/")
            message_type = getattr(importlib.import_module(f"{package}.msg"), kind)
            publisher = self._session.node.create_publisher(message_type, name, _profile(topic))
        except InvalidTopicNameException:
            self._note(f"skipping {topic.name}: ROS 2 does not allow that name")
        except (ImportError, AttributeError, ValueError, NoTypeSupportImportedException):
            self._note(f"skipping {topic.name}: {topic.type} is not installed")
        else:
            self._publishers[topic.name] = publisher

    def _wait_for_subscribers(self) -> None:
        session, publishers = self._session, list(self._publishers.values())
        scans = [self._publishers[t.name] for t in self._played_topics() if t.type == SCAN]

        def readers() -> set[str]:
            find = session.node.get_subscriptions_info_by_topic
            return {info.node_name for each in scans for info in find(each.topic_name)}

        while not session.wait(lambda: readers() >= {*self._options.wait_for}, SUBSCRIBER_PATIENCE):
            missing = ", ".join(sorted({*self._options.wait_for} - readers()))
            topics = (
                " or ".join(each.topic_name for each in scans) or "a scan topic (there is none)"
            )
            self._note(f"waiting for {missing} to subscribe to {topics}; check its scan_topic")
        if not session.wait(lambda: _subscribers(scans or publishers), SUBSCRIBER_PATIENCE):
            self._note("nothing has subscribed; playing all the same")
        # Topics are matched one by one, and a subscriber learns of a match after the publisher.
        matched = -1
        while matched < (matched := _subscribers(publishers)):
            time.sleep(SETTLING_TIME)

    def _played_topics(self) -> list[Topic]:
        return [self._bag.topics[name] for name in self._publishers]

    def _tick(self, time_ns: int) -> None:
        if self._clock and (now := time.monotonic()) >= self._clock_due:
            self._clock_due = now + CLOCK_PERIOD / 2
            self._clock.publish(Clock(clock=Time(nanoseconds=max(time_ns, 0)).to_msg()))

    def _publish(self, message: Message) -> None:
        publisher = self._publishers[message.topic]
        try:
            data = self._decoder.as_cdr(message)
            if self._options.without_slam and self._bag.topics[message.topic].type == TF:
                data = _without_map_frame(data, publisher.msg_type)
            publisher.publish(data)
        except (ValueError, RuntimeError) as error:
            if message.topic not in self._unreadable:
                self._unreadable.add(message.topic)
                self._note(f"skipping the messages on {message.topic} that cannot be sent: {error}")
        else:
            self.played += 1


def _absolute(name: str) -> str:
    return "/" + name.lstrip("/")


def _is_static(name: str) -> bool:
    return _absolute(name).endswith("/tf_static")


def _subscribers(publishers: list[Publisher]) -> int:
    return sum(publisher.get_subscription_count() for publisher in publishers)


def _profile(topic: Topic) -> QoSProfile:
    if _is_static(topic.name):
        return QoSProfile(depth=min(topic.count, 1000), durability=DurabilityPolicy.TRANSIENT_LOCAL)
    if topic.type in LATCHED_TYPES or topic.name.endswith("/robot_description"):
        return qos.LATCHED
    return qos.SNAPSHOTS if topic.type in LARGE_TYPES else qos.EVENTS


def _without_map_frame(data: bytes, message_type: Any) -> bytes:
    """Drop the recorded localisation, which would fight that of a running slam_toolbox."""
    if b"map" not in data:
        return data
    message = deserialize_message(data, message_type)
    message.transforms = [
        each for each in message.transforms if each.header.frame_id.split("/")[-1] != "map"
    ]
    return bytes(serialize_message(message))
