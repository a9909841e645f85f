import numpy as np
import pytest
from rclpy.serialization import deserialize_message
from visualization_msgs.msg import Marker, MarkerArray

from caerlsm_ros.core.walls import Walls
from caerlsm_ros.node_config import NodeConfig
from caerlsm_ros.ros.demo.watcher import wall_segments
from caerlsm_ros.ros.node.markers import serialise_walls

ROOM = [(0, 0, 4, 0), (4, 0, 4, 3), (4, 3, 0, 3), (0, 3, 0, 0)]
ELL = [(10, 0, 12, 0), (12, 0, 12, 2)]
LONE = [(20, 0, 21, 1)]


def published(rows, frame="map", **display):
    segments = np.array(rows, dtype=float).reshape(-1, 4)
    ids = 7 + np.arange(len(segments))
    walls = Walls(segments, ids, np.ones_like(ids), np.zeros(len(ids)))
    return deserialize_message(serialise_walls(walls, frame, NodeConfig(**display)), MarkerArray)


def points(marker):
    return [(point.x, point.y) for point in marker.points]


@pytest.mark.parametrize("frame", ["m" * length for length in range(1, 10)] + ["plänchen/map"])
def test_real_deserialiser_reads_spliced_bytes_at_every_alignment(frame):
    message = published(ROOM + ELL + LONE, frame)
    clear, walls, corners, ell, room = message.markers
    assert (clear.action, clear.ns) == (Marker.DELETEALL, "")
    assert (walls.ns, walls.type) == ("walls", Marker.LINE_LIST)
    assert wall_segments(message).tolist() == [list(row) for row in ROOM + ELL + LONE]
    assert sorted(points(corners)) == [(0, 0), (0, 3), (4, 0), (4, 3), (12, 0)]
    assert points(ell) == [(10, 0), (12, 0), (12, 2)]
    assert points(room) == [(0, 0), (4, 0), (4, 3), (0, 3), (0, 0)]
    assert {marker.header.frame_id for marker in message.markers} == {frame}
    assert len({(marker.ns, marker.id) for marker in message.markers}) == 5
    assert {marker.pose.orientation.w for marker in message.markers} == {1.0}
    assert not any(marker.frame_locked for marker in message.markers)


@pytest.mark.parametrize(
    ("rows", "display", "names"),
    [
        ([], {}, ["", "walls"]),
        (LONE, {}, ["", "walls"]),
        (ELL, {"show_corners": False}, ["", "walls", "polylines"]),
        (ELL, {"show_polylines": False}, ["", "walls", "corners"]),
    ],
)
def test_only_what_exists_and_is_wanted_is_drawn(rows, display, names):
    message = published(rows, **display)
    assert [marker.ns for marker in message.markers] == names
    assert len(wall_segments(message)) == len(rows)


def test_ten_thousand_walls_arrive_exactly():
    segments = np.random.default_rng(0).uniform(-1e6, 1e6, (10_000, 4))
    assert np.array_equal(wall_segments(published(segments)), segments)
