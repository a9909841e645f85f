"""~/plan, ~/map and the rooms' markers, from the running node."""

import numpy as np
from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import String
from support.live import MOUNT, drive, offline_segments

from caerlsm_ros import load_map, save_map
from caerlsm_ros.maps.formats.geojson import plan_in
from caerlsm_ros.plan.grid import occupancy_grid
from caerlsm_ros.ros import qos


def listen(live, kind, topic):
    heard = []
    return heard, live.node.create_subscription(kind, f"caerlsm/{topic}", heard.append, qos.LATCHED)


def test_the_topics_hold_what_the_files_hold_and_never_an_outdated_map(start, tmp_path):
    live, records = start(laser_mount=MOUNT, map_file=tmp_path / "map.json"), drive(0.3)
    texts, subscription = listen(live, String, "plan")
    live.send(records[: len(records) // 2])
    live.until(lambda: texts and plan_in(texts[-1].data).doors)
    live.node.destroy_subscription(subscription)
    live.settle()
    live.send(records[len(records) // 2 :])
    live.shows(offline_segments(records))
    for _ in range(3):
        live.settle()

    (texts, _), (grids, _) = listen(live, String, "plan"), listen(live, OccupancyGrid, "map")
    live.until(lambda: texts and grids)
    assert live.call("save").success
    saved = load_map(tmp_path / "map.json")
    save_map(saved, tmp_path / "map.geojson")
    assert texts[0].data == (tmp_path / "map.geojson").read_text()
    info, expected = grids[0].info, occupancy_grid(saved)
    assert np.array_equal(np.reshape(grids[0].data, (info.height, info.width)), expected.cells)
    assert (info.origin.position.x, info.origin.position.y) == expected.origin
    assert (grids[0].header.frame_id, info.origin.orientation.w) == ("map", 1.0)

    assert live.call("reset").success
    live.until(lambda: not plan_in(texts[-1].data).rooms and max(grids[-1].data) == -1)


def test_show_rooms_may_change_while_the_node_runs(start):
    live = start(laser_mount=MOUNT)

    def namespaces():
        return {marker.ns for marker in live.seen.markers.markers}

    live.send(drive())
    live.shows(offline_segments(drive()))
    assert not {"rooms", "doors"} & namespaces()
    assert live.set("show_rooms", True).successful
    live.until(lambda: {"walls", "rooms", "doors"} <= namespaces())
    assert live.set("show_rooms", False).successful
    live.until(lambda: not {"rooms", "doors"} & namespaces())
