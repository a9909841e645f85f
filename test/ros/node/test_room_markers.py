import numpy as np
import pytest
from rclpy.serialization import deserialize_message
from shapely.geometry import Polygon, box
from shapely.ops import unary_union
from visualization_msgs.msg import Marker, MarkerArray

from caerlsm_ros.core.walls import Walls
from caerlsm_ros.node_config import NodeConfig
from caerlsm_ros.plan.parts import Door, FloorPlan, Room
from caerlsm_ros.ros.node.markers import serialise_walls
from caerlsm_ros.ros.node.room_markers import serialise_plan

RING = Polygon([(0, 0), (9, 1), (8, 9), (4, 7), (-1, 8)]).difference(box(2, 2, 6, 5))
ROOMS = (Room(3, RING, (1.0, 1.0)), Room(2**40, box(2.1, 2.1, 5.9, 4.9), (4.0, 3.0)))
PLAN = FloorPlan(ROOMS, (Door(5, np.array([3.0, 2.05, 3.9, 2.05]), (3, 2**40)),))
WALLS = Walls(np.array([(0.0, 0, 9, 1), (9, 1, 8, 9)]), np.arange(2), np.ones(2, int), np.zeros(2))


@pytest.mark.parametrize("frame", ["m" * length for length in range(1, 9)])
def test_rooms_and_doors_follow_the_walls_at_every_alignment(frame):
    data = serialise_walls(WALLS, frame, NodeConfig(), serialise_plan(PLAN, frame))
    markers = deserialize_message(data, MarkerArray).markers

    def of(name, shape):
        return [each for each in markers if (each.ns, each.type) == (name, shape)]

    assert [each.ns for each in markers[:4]] == ["", "walls", "corners", "polylines"]
    assert len({(each.ns, each.id) for each in markers}) == len(markers) == 11
    assert {each.header.frame_id for each in markers} == {frame}
    for room, floor in zip(ROOMS, of("rooms", Marker.TRIANGLE_LIST), strict=True):
        corners = np.reshape([(p.x, p.y) for p in floor.points], (-1, 3, 2))
        filled = unary_union([Polygon(each).buffer(1e-9) for each in corners])
        assert filled.symmetric_difference(room.polygon).area < 1e-6
    assert of("rooms", Marker.TEXT_VIEW_FACING)[0].text == f"#3\n{RING.area:.1f}m2"
    assert len(of("rooms", Marker.LINE_LIST)[0].points) == 2 * (5 + 4 + 4)
    assert [p.x for p in of("doors", Marker.LINE_LIST)[0].points] == [3.0, 3.9]
    assert of("doors", Marker.TEXT_VIEW_FACING)[0].text == "0.90m"
