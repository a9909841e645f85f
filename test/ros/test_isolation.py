import os

import pytest

from caerlsm_ros.ros.isolation import isolate


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"ROS_DISTRO": "humble"}, {"ROS_LOCALHOST_ONLY": "1"}),
        (
            {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"},
            {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"},
        ),
        ({"RMW_IMPLEMENTATION": "rmw_zenoh_cpp"}, {"RMW_IMPLEMENTATION": "rmw_fastrtps_cpp"}),
        (
            {"RMW_IMPLEMENTATION": "rmw_cyclonedds_cpp"},
            {"RMW_IMPLEMENTATION": "rmw_cyclonedds_cpp"},
        ),
        ({"ROS_STATIC_PEERS": "localhost"}, {"ROS_STATIC_PEERS": None}),
        ({"ROS_DISCOVERY_SERVER": "localhost:11811"}, {"ROS_DISCOVERY_SERVER": None}),
        ({"CYCLONEDDS_URI": "peers.xml"}, {"CYCLONEDDS_URI": None}),
    ],
)
def test_no_setting_leads_to_another_computer_or_the_robots_domain(monkeypatch, given, expected):
    monkeypatch.setattr(os, "environ", {"ROS_DOMAIN_ID": "42", **given})
    isolate()
    assert {name: os.environ.get(name) for name in expected} == expected
    assert os.environ["ROS_DOMAIN_ID"] != "42"
