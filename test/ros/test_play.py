"""`caerlsm play`, into the running node."""

import signal
import subprocess

import pytest
from rclpy.serialization import serialize_message
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from std_msgs.msg import String
from support.live import CAERLSM, MOUNT, PATIENCE, drive, offline_segments
from support.scorer import score

from caerlsm_ros.cli.main import main
from caerlsm_ros.core.config import Config
from caerlsm_ros.pipeline.offline import map_recording
from caerlsm_ros.recordings.decoder import MARKERS, POSE, SCAN, typestore
from caerlsm_ros.records.types import MarkerGraph, NodePose, StampedScan
from caerlsm_ros.ros import qos
from caerlsm_ros.ros.demo.simulated import graph_message, pose_message, scan_message
from caerlsm_ros.ros.demo.watcher import Watcher

TOPICS = {
    StampedScan: ("/scan", SCAN, scan_message),
    NodePose: ("/pose", POSE, pose_message),
    MarkerGraph: ("/slam_toolbox/graph_visualization", MARKERS, graph_message),
}


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    from rosbags.rosbag2 import Writer

    path, store = tmp_path_factory.mktemp("play") / "bag", typestore("ROS2_JAZZY")
    records = [record for record in drive() if type(record) in TOPICS]
    with Writer(path, version=8) as writer:
        links = {k: writer.add_connection(*v[:2], typestore=store) for k, v in TOPICS.items()}
        for order, record in enumerate(records):
            data = serialize_message(TOPICS[type(record)][2](record))
            writer.write(links[type(record)], record.stamp_ns + order, data)
        odd = writer.add_connection("/odd", "acme_msgs/msg/Odd", msgdef="int8 x", rihs01="RIHS01_0")
        writer.write(odd, records[0].stamp_ns, b"\0\1\0\0\0")
        # Strings stand in for the transforms, whose type the pip wheels lack.
        static = writer.add_connection("/tf_static", "std_msgs/msg/String", typestore=store)
        for name in ("markers", "plan", "map"):
            own = writer.add_connection(f"/caerlsm/{name}", "std_msgs/msg/String", typestore=store)
            writer.write(own, records[0].stamp_ns, serialize_message(String()))
        for text in ("one", "two"):
            writer.write(static, records[-1].stamp_ns, serialize_message(String(data=text)))
    return path


def play(stack, bag, namespace, *options):
    command = [*CAERLSM, "play", str(bag), f"--namespace={namespace}", *options]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    stack.enter_context(process)
    stack.callback(process.kill)
    return process


def test_waits_for_a_node_that_starts_later_and_skips_unknown_types(start, stack, bag):
    live = start(laser_mount=MOUNT, use_sim_time=True)
    player = play(
        stack, bag, live.namespace, "--rate=30", "--wait-for=caerlsm", "--exclude=tf_static"
    )
    output = player.communicate(timeout=PATIENCE)[0]
    assert player.returncode == 0, output
    assert "skipping /odd: acme_msgs/msg/Odd is not installed" in output
    live.shows(offline_segments(drive()))


def test_static_transforms_come_first_with_a_clock_and_ctrl_c_is_quiet(connect, stack, bag):
    session, heard = connect(), {"tf_static": [], "/clock": [], "scan": []}
    node = session.node
    node.create_subscription(String, "tf_static", heard["tf_static"].append, qos.STATIC_TRANSFORMS)
    node.create_subscription(Clock, "/clock", heard["/clock"].append, qos.SCANS)
    node.create_subscription(LaserScan, "scan", heard["scan"].append, qos.EVENTS)
    player = play(stack, bag, node.get_namespace(), "--rate=0.01", "--without-slam")
    assert session.wait(lambda: all(heard.values()) and len(heard["tf_static"]) == 2, PATIENCE)
    assert heard["/clock"][0].clock.sec == heard["scan"][0].header.stamp.sec
    for topic in ("pose", "caerlsm/markers", "caerlsm/plan", "caerlsm/map"):
        assert node.count_publishers(topic) == 0
    player.send_signal(signal.SIGINT)
    assert "Traceback" not in player.communicate(timeout=PATIENCE)[0]
    assert player.returncode == 0


@pytest.mark.parametrize("option", ["--rate=0", "--rate=nan", "--namespace=two words"])
def test_a_bad_option_gets_one_line_and_status_2(bag, capsys, option):
    assert main(["play", str(bag), option]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert f"{option.partition('=')[0]} must be" in line


def test_intel_lap_without_event_topics_at_20x_read_by_a_late_subscriber(
    start, connect, stack, shared
):
    recording, live = shared / "data/recordings/intel_lap", start(laser_mount=[0.15, -0.05, 0.1])
    options = ["--rate=20", "--wait-for=caerlsm", "--exclude=*_event", "--exclude=*/pose_graph"]
    assert play(stack, recording / "bag", live.namespace, *options).wait(3 * PATIENCE) == 0
    live.until(lambda: live.seen.count("poses") == 585)
    live.settle()
    live.settle()

    session = connect(live.namespace)
    late = Watcher(session.node)
    assert session.wait(lambda: late.markers, PATIENCE)
    result = score(shared, recording / "points.npy", late.segments())
    assert result["quality"] >= 0.85
    assert result["coverage"] >= 0.75
    assert result["redundant_pairs"] == 0


def test_the_event_topics_are_used_where_their_messages_are_installed(start, stack, shared):
    pytest.importorskip("slam_toolbox.msg", reason="needs a slam_toolbox that has the event topics")
    bag, live = shared / "data/recordings/async/bag", start()
    assert play(stack, bag, live.namespace, "--rate=20", "--wait-for=caerlsm").wait(PATIENCE) == 0
    live.shows(map_recording(bag, Config()).mapper.segments())
    live.until(lambda: live.seen.figure("pose_source") == "pose_graph")
    assert live.seen.count("bad_messages") == 0
