from pathlib import Path

import pytest
import yaml

from caerlsm_ros.ros.rviz_config import with_frames_of

SHIPPED = str(Path(__file__).resolve().parents[2] / "rviz" / "caerlsm.rviz")


@pytest.mark.parametrize(
    ("parameters", "fixed", "followed"),
    [
        ("/**/caerlsm: {ros__parameters: {base_frame: ''}}", "map", "base_link"),
        ("/**/slam_toolbox: {ros__parameters: {resolution: 0.1}}", "map", "base_link"),
        ("/**: {ros__parameters: {base_frame: chassis}}", "map", "chassis"),
        ("/**: {ros__parameters: {base_frame: map, map_frame: r1/world}}", "r1/world", "map"),
    ],
)
def test_every_view_follows_the_robot_whatever_its_frames(tmp_path, parameters, fixed, followed):
    (tmp_path / "robot.yaml").write_text(parameters)
    config = Path(with_frames_of(str(tmp_path / "robot.yaml"), SHIPPED))
    manager = yaml.safe_load(config.read_text())["Visualization Manager"]
    displays = {display["Name"]: display for display in manager["Displays"]}
    views = [manager["Views"]["Current"], *manager["Views"]["Saved"]]
    assert manager["Global Options"]["Fixed Frame"] == fixed
    assert {view["Target Frame"] for view in views} == {followed}
    assert displays["Robot"]["Reference Frame"] == followed
    assert displays["Grid map"]["Topic"]["Value"] == "map"
