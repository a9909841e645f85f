"""Other people's logs and bags."""

import numpy as np
import pytest
from support.scorer import scorer_module

from caerlsm_ros.cli.main import main
from caerlsm_ros.core.config import Config
from caerlsm_ros.maps.map_files import read_map
from caerlsm_ros.pipeline.offline import Keyframes, map_recording


@pytest.mark.parametrize(
    "name", ["seattle", "intel", "fr079", "csail", "killian", "csail-three-kinds"]
)
def test_keyframes_and_beam_angles_are_the_scorers(shared, name):
    log, keyframes = shared / "data" / "logs" / f"{name}.log.gz", Keyframes()
    map_recording(log, Config.preset("paper"), observer=keyframes)
    expected = scorer_module(shared).read_log(log, 12.0)
    np.testing.assert_allclose(keyframes.points(12.0), expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    ("words", "source", "least_metres"),
    [
        ("logs/fr079-robotlaser.log.gz", "the log", 300),
        ("logs/clinic-interlaced.log.gz", "the log", 15),
        ("bags/hokuyo-urg-maptf.bag", "map TF", 25),
        ("bags/270deg-odom-topic-only.bag", "odometry topic /odom_enc", 20),
        ("bags/ros2-neato-zeros", "odometry TF", 5),
        ("bags/dual-upside-down.bag --scan-topic scan/rear_filtered", "odometry TF", 15),
        ("bags/ros2-tb3-lds02 --set laser_mount=[-0.03,0,0]", "odometry topic /odom", 12),
        ("bags/rplidar-no-laser-tf.bag --set laser_mount=[0,0,3.14]", "odometry TF", 10),
        ("bags/rplidar-no-laser-tf.bag", "odometry TF", 10),
        ("bags/ros2-tb3-lds02", "odometry topic /odom", 12),
        ("bags/ros2-mcap-scan-only", "the scans alone", 5),
        (
            "bags/dual-upside-down.bag --scan-topic front_filtered --scan-topic rear_filtered",
            "odometry TF",
            15,
        ),
    ],
)
def test_a_map(shared, tmp_path, capsys, words, source, least_metres):
    name, *options = words.split()
    assert main(["map", str(shared / "data" / name), "-o", str(tmp_path / "a.csv"), *options]) == 0
    out, err = capsys.readouterr()
    assert f"poses from {source}" in out
    assert ("odometry drifts" in err) == ("odometry" in source)
    segments = read_map(tmp_path / "a.csv").segments
    assert np.hypot(*(segments[:, 2:] - segments[:, :2]).T).sum() > least_metres


@pytest.mark.parametrize(
    ("name", "cure"),
    [
        ("dual-upside-down.bag", "--scan-topic: /scan/front_filtered, /scan/rear_filtered"),
        ("rplidar-no-laser-tf.bag", "laser_mount"),
        ("ros2-tb3-lds02", "laser_mount"),
        ("ros2-mcap-scan-only", "replay.launch.py"),
    ],
)
def test_what_to_do(shared, tmp_path, capsys, name, cure):
    bag, picture = str(shared / "data" / "bags" / name), str(tmp_path / "a.png")
    assert main(["map", bag, "-o", picture, "--set", "align=false"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cure in line
