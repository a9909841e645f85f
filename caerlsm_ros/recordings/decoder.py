"""Deserialises the few message types that mapping needs, whether or not a bag defines them."""

import functools
import struct
from typing import Any

from caerlsm_ros.files.errors import reading
from caerlsm_ros.recordings.bags.bag import Bag
from caerlsm_ros.recordings.bags.blocks import Message
from caerlsm_ros.records.readers import (
    LOOP_CLOSURE,
    MARKERS,
    NEW_NODE,
    ODOMETRY,
    POSE,
    POSE_GRAPH,
    READERS,
    SCAN,
    TF,
)

__all__ = ["MARKERS", "ODOMETRY", "POSE", "POSE_GRAPH", "SCAN", "TF", "Decoder", "typestore"]

DEFINITIONS = {
    TF: "geometry_msgs/TransformStamped[] transforms",
    "slam_toolbox/msg/GraphNode": "int32 node_id\ngeometry_msgs/Pose pose",
    "slam_toolbox/msg/GraphEdge": (
        "int32 source_id\nint32 target_id\ngeometry_msgs/Pose relative_pose\nfloat64[9] covariance"
    ),
    POSE_GRAPH: "std_msgs/Header header\nGraphNode[] nodes\nGraphEdge[] edges",
    NEW_NODE: (
        "int32 new_node_id\nbuiltin_interfaces/Time stamp\ngeometry_msgs/Pose pose\nGraphEdge edge"
    ),
    LOOP_CLOSURE: "builtin_interfaces/Time stamp",
}


@functools.cache
def typestore(distribution: str) -> Any:
    """Return the messages of a distribution, such as ROS2_JAZZY, with slam_toolbox's added."""
    from rosbags.typesys import Stores, get_types_from_msg, get_typestore

    store = get_typestore(Stores[distribution])
    for name, definition in DEFINITIONS.items():
        if name not in store.types:
            store.register(get_types_from_msg(definition, name))
    return store


class Decoder:
    """Turns the messages of one bag into objects."""

    def __init__(self, bag: Bag) -> None:
        self._bag = bag

    @functools.cached_property
    def _errors(self) -> tuple[type[Exception], ...]:
        """What a malformed message raises. Asked for first, so that rosbags is known to exist."""
        with reading(self._bag.path):
            from rosbags.serde import SerdeError
        return SerdeError, struct.error, ValueError, LookupError, AssertionError

    def decode(self, message: Message) -> Any:
        """Return the message as an object with ROS 2's field names, or raise FileError."""
        kind, errors = self._bag.topics[message.topic].type, self._errors
        if self._bag.is_ros1:
            readers = [("ROS1_NOETIC", "deserialize_ros1")]
        else:
            # Humble added fields to Marker.
            older = [("ROS2_FOXY", "deserialize_cdr")] if kind == MARKERS else []
            readers = [("ROS2_JAZZY", "deserialize_cdr"), *older]
        for distribution, method in readers:
            try:
                return getattr(typestore(distribution), method)(message.data, kind)
            except errors:
                continue
        raise self._bag.damaged(message, f"a message is not a valid {kind}")

    def read(self, message: Message) -> Any:
        """Return a message's record. Raise FileError, or ValueError for a bad value."""
        from_bytes, from_object = READERS[self._bag.topics[message.topic].type]
        quick = None if self._bag.is_ros1 else from_bytes(message.data)
        return from_object(self.decode(message)) if quick is None else quick

    def as_cdr(self, message: Message) -> bytes:
        """Return the message as ROS 2 sends it. ROS 1's markers have another layout."""
        if not self._bag.is_ros1:
            return message.data
        kind, errors = self._bag.topics[message.topic].type, self._errors
        try:
            return bytes(typestore("ROS2_JAZZY").ros1_to_cdr(message.data, kind))
        except errors:
            raise self._bag.damaged(message, f"a message is not a valid {kind}") from None
