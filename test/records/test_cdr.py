"""The quick readers give what a real deserialiser gives, or nothing."""

import dataclasses

import numpy as np
import pytest
from support import bags

from caerlsm_ros.records.readers import LOOP_CLOSURE, NEW_NODE, POSE_GRAPH, READERS, TF

STAMP = bags.START_NS + 17
POSE = (1.5, -2.0, 2.5)


def messages(frame):
    """Names of different lengths move the padding."""
    time = bags.header(STAMP, "").stamp
    edge = bags.make("slam_toolbox/GraphEdge", 1, 2, bags.pose_message(POSE), np.ones(9))
    nodes = [
        bags.make("slam_toolbox/GraphNode", 9 - i, bags.pose_message((i, 1, i))) for i in range(5)
    ]
    links = [bags.tf(STAMP + i, frame, "/b" * (i + 1), POSE).transforms[0] for i in range(4)]
    pose = bags.slam_pose(STAMP, POSE)
    pose.header.frame_id = frame
    return [
        bags.scan(STAMP, [1.0, 2.0, np.inf], -1.0, 0.5, frame),
        bags.scan(STAMP, [], -1.0, 0.5, frame, intensities=np.ones(3, np.float32)),
        bags.make(TF, links),
        bags.odometry(STAMP, frame, "base", POSE),
        pose,
        bags.make(NEW_NODE, 7, time, bags.pose_message(POSE), edge),
        bags.make(LOOP_CLOSURE, time),
        bags.make(POSE_GRAPH, bags.header(STAMP, frame), nodes, []),
        bags.make(POSE_GRAPH, bags.header(STAMP, frame), nodes, [edge] * 3),
    ]


def fields(record):
    return dataclasses.astuple(record) if dataclasses.is_dataclass(record) else record


@pytest.mark.parametrize("frame", ["", "/m", "map", "odom", "r1/odom", "a_long_name"])
def test_bytes_and_objects_give_the_same_records(frame):
    for message in messages(frame):
        kind = message.__msgtype__
        data, reader = bytes(bags.STORE.serialize_cdr(message, kind)), READERS[kind]
        expected = reader.from_object(bags.STORE.deserialize_cdr(data, kind))
        np.testing.assert_equal(fields(reader.from_bytes(data)), fields(expected))


def test_bytes_of_another_order_or_length_are_left_to_the_deserialiser():
    for message in messages("map"):
        kind = message.__msgtype__
        data, read = bytes(bags.STORE.serialize_cdr(message, kind)), READERS[kind].from_bytes
        assert read(bytes(bags.STORE.serialize_cdr(message, kind, little_endian=False))) is None
        assert read(data + bytes(8)) is None
        assert all(read(data[:cut]) is None for cut in range(len(data)))
