import pytest
from rcl_interfaces.srv import DescribeParameters, GetParameters
from support.live import MOUNT, PATIENCE, drive

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.settings import settings_of
from caerlsm_ros.node_config import CHANGEABLE, NodeConfig


def test_every_setting_is_a_described_parameter_and_given_ones_beat_the_preset(start):
    live = start(preset="paper", max_range=8, laser_mount=[0, 0, 1], min_observations=3, max_rang=1)
    settings = {**settings_of(NodeConfig), **settings_of(Config)}
    described = live.call("describe_parameters", DescribeParameters, names=list(settings))
    for setting, descriptor in zip(settings.values(), described.descriptors, strict=True):
        assert descriptor.description.startswith(setting.help)
        assert descriptor.additional_constraints
        assert descriptor.read_only == (setting.name not in CHANGEABLE)
        if setting.bounds and not setting.length:
            (span,) = [*descriptor.floating_point_range, *descriptor.integer_range]
            assert (span.from_value, span.to_value) == setting.bounds

    names = ["refine", "max_range", "laser_mount", "min_observations"]
    refine, reach, mount, seen = live.call("get_parameters", GetParameters, names=names).values
    assert (refine.bool_value, reach.double_value, seen.integer_value) == (False, 8.0, 3)
    assert list(mount.double_array_value) == [0.0, 0.0, 1.0]
    assert "'max_rang'; did you mean 'max_range'" in live.log


def test_display_changes_at_run_time_and_bad_changes_are_refused(start):
    live = start(laser_mount=MOUNT)
    live.send(drive(0.05))
    live.until(lambda: len(live.seen.segments()))
    assert live.set("line_width", 1).successful
    assert live.set("wall_color", [1, 0, 0]).successful
    for name, value, reason in [
        ("line_width", -1.0, "out of range"),
        ("line_width", "wide", "must be a number from 0.001 to 1"),
        ("wall_color", [1.0, 0.0], "a list of 3 numbers"),
        ("wall_color", None, "a list of 3 numbers"),
        ("max_range", 5.0, "read-only"),
    ]:
        result = live.set(name, value)
        assert not result.successful
        assert reason in result.reason

    def style():
        walls = live.seen.markers.markers[1]
        return walls.scale.x, walls.color.r, walls.color.b

    live.until(lambda: style() == (1.0, 1.0, 0.0))


@pytest.mark.parametrize(
    ("parameters", "reason"),
    [
        ({"max_range": -1.0}, "max_range must be a number from 0.1 to 200 m, not -1.0"),
        ({"preset": "papr"}, "preset must be one of default, paper"),
        ({"laser_mount": [0.1, 0.2]}, "laser_mount must be a list of 3 numbers"),
        ({"map_file": "walls.csv"}, "map_file must end in .json"),
        ({"map_file": "no/such/folder/walls.json"}, "its folder does not exist"),
    ],
)
def test_a_bad_value_at_start_gets_one_line_and_status_2(start, parameters, reason):
    live = start(**parameters)
    assert live.process.wait(PATIENCE) == 2
    assert reason in live.log
    assert "Traceback" not in live.log
