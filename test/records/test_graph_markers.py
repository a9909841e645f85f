"""The quick reader against the real serialisers: rclpy's, and rosbags' for other releases."""

import dataclasses

import numpy as np
import pytest
from geometry_msgs.msg import Point
from rclpy.serialization import deserialize_message, serialize_message
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from caerlsm_ros.records.graph_markers import read_marker_graph
from caerlsm_ros.records.messages import marker_graph_record

KIND = "visualization_msgs/msg/MarkerArray"


def graph_message(nodes, frame="map", seed=0):
    rng = np.random.default_rng(seed)
    markers = [Marker(action=Marker.DELETEALL)]
    for node_id in np.cumsum(rng.integers(1, 3, nodes)).tolist():
        marker = Marker(ns="slam_toolbox", id=node_id, type=Marker.SPHERE)
        marker.header.frame_id, marker.header.stamp.sec, marker.header.stamp.nanosec = frame, 7, 9
        marker.pose.position.x, marker.pose.position.y = rng.normal(0.0, 50.0, 2).tolist()
        marker.color = ColorRGBA(r=1.0, g=float(rng.integers(2)), a=1.0)
        markers.append(marker)
    for edges_id, count in enumerate((2 * nodes, 0)):
        edges = Marker(ns="slam_toolbox_edges", id=edges_id, type=Marker.LINE_LIST)
        edges.header.frame_id, edges.points = frame, [Point(x=1.0)] * count
        markers.append(edges)
    return MarkerArray(markers=markers)


def assert_same(quick, real):
    for name, value in vars(real).items():
        assert np.array_equal(getattr(quick, name), value), name


def as_release(message, store):
    """Serialise with another release's Marker, leaving out the fields that it lacks."""
    newest = get_typestore(Stores.ROS2_JAZZY).deserialize_cdr(serialize_message(message), KIND)
    marker = store.types["visualization_msgs/msg/Marker"]
    names = [field.name for field in dataclasses.fields(marker)]
    markers = [marker(**{name: getattr(one, name) for name in names}) for one in newest.markers]
    return store.types[KIND](markers)


@pytest.mark.parametrize("nodes", [0, 1, 2, 3, 400])
@pytest.mark.parametrize("frame", ["", "map", "world", "robot1/map", "fleet/robot_2/map"])
def test_it_reads_what_rclpy_reads(nodes, frame):
    data = serialize_message(graph_message(nodes, frame))
    assert_same(
        read_marker_graph(data), marker_graph_record(deserialize_message(data, MarkerArray))
    )


@pytest.mark.parametrize("release", ["FOXY", "HUMBLE", "JAZZY", "KILTED"])
@pytest.mark.parametrize("frame", ["map", "world"])
def test_it_reads_each_releases_marker(release, frame):
    store, message = get_typestore(Stores[f"ROS2_{release}"]), graph_message(400, frame)
    data = store.serialize_cdr(as_release(message, store), KIND)
    assert_same(read_marker_graph(bytes(data)), marker_graph_record(message))


def test_a_marker_unlike_its_neighbours_is_not_read_as_one_of_them():
    message = graph_message(30)
    message.markers[5].ns = "slam_toolboy"
    message.markers[9].action = Marker.DELETE
    message.markers[14].text = "a label"
    message.markers[20].type = Marker.CUBE
    assert_same(read_marker_graph(serialize_message(message)), marker_graph_record(message))


def test_unknown_layouts_are_left_to_the_deserialiser():
    store, message = get_typestore(Stores.ROS2_JAZZY), graph_message(5)
    data = serialize_message(message)
    big_endian = store.serialize_cdr(as_release(message, store), KIND, little_endian=False)
    others = [bytes(big_endian), b"\x00\x07" + data[2:], data + bytes(8)]
    for other in others + [data[:length] for length in range(len(data) - 4)]:
        assert read_marker_graph(other) is None


def test_a_bad_graph_is_refused():
    message = graph_message(5)
    message.markers[2].pose.position.x = float("nan")
    with pytest.raises(ValueError, match="not finite"):
        read_marker_graph(serialize_message(message))


def test_damaged_bytes_are_declined_or_read_as_the_deserialiser_reads_them():
    store, rng = get_typestore(Stores.ROS2_JAZZY), np.random.default_rng(0)
    data, compared = serialize_message(graph_message(6)), 0
    for _ in range(1500):
        damaged = bytearray(data)
        damaged[rng.integers(len(data))] = rng.choice([0, 1, 4, 255])
        try:
            quick = read_marker_graph(bytes(damaged))
        except ValueError:
            continue
        if quick:
            assert_same(quick, marker_graph_record(store.deserialize_cdr(bytes(damaged), KIND)))
            compared += 1
    assert 500 < compared < 1500


@pytest.mark.parametrize("name", ["csail_humble", "localization", "lifelong"])
def test_it_reads_what_slam_toolbox_sent(shared, name):
    with AnyReader([shared / "data" / "recordings" / name / "bag"]) as reader:
        topics = [connection for connection in reader.connections if connection.msgtype == KIND]
        messages = [data for _, _, data in reader.messages(topics)]
    for data in messages[:: len(messages) // 6]:
        real = marker_graph_record(deserialize_message(bytes(data), MarkerArray))
        assert_same(read_marker_graph(data), real)
