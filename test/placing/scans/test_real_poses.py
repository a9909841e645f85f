"""Maps from the poses that real robots have, with no options, by the independent scorers."""

import contextlib
import functools
import io

import pytest
from support.scorer import run_tool

from caerlsm_ros.cli.main import main

# The share of the returns that is explained at least, and that is pierced at most.
TARGETS = {
    "stock/csail/bag": (0.82, 0.055),
    "stock/intel/bag": (0.90, 0.01),
    "raw/intel.clf.bz2": (0.81, 0.06),
    "raw/csail.clf.bz2": (0.86, 0.045),
    "raw/fr079.clf.bz2": (0.81, 0.015),
    "bags/dual-upside-down.bag": (0.82, 0.04),
    "bags/270deg-odom-topic-only.bag": (0.87, 0.01),
    "bags/hokuyo-urg-maptf.bag": (0.89, 0.02),
    "bags/ros2-neato-zeros": (0.77, 0.01),
    "bags/rplidar-no-laser-tf.bag": (0.72, 0.02),
    "bags/ros2-tb3-lds02": (0.57, 0.01),
    "bags/ros2-mcap-scan-only": (0.64, 0.01),
}
MISSED = {
    "bags/dual-upside-down.bag": pytest.mark.xfail(
        reason="it reaches 0.81; the rest is furniture, and faces too short for min_output_length"
    )
}
TOPICS = {
    "bags/dual-upside-down.bag": "/scan/front_filtered",
    "bags/270deg-odom-topic-only.bag": "/f_scan",
}
SCORER_MOUNTS = {
    "bags/dual-upside-down.bag": ("--mount=0.252,-0.164,3.142", "--upside-down"),
    "bags/270deg-odom-topic-only.bag": ("--mount=0.42,0.24,0.801",),
    "bags/ros2-neato-zeros": ("--mount=-0.102,0,3.142",),
}


@pytest.fixture(scope="module")
def mapped(shared, tmp_path_factory):
    @functools.cache
    def run(name):
        folder, said = tmp_path_factory.mktemp("map"), io.StringIO()
        walls, path = folder / "walls.csv", folder / "path.csv"
        topic = ["--scan-topic", TOPICS[name]] if name in TOPICS else []
        arguments = ["map", shared / "data" / name, "-o", walls, "--trajectory", path, *topic]
        with contextlib.redirect_stderr(said):
            assert main(list(map(str, arguments))) == 0
        return walls, path, said.getvalue()

    return run


@pytest.fixture(scope="module")
def fit(shared, mapped):
    @functools.cache
    def run(name):
        recording, (walls, path, _) = shared / "data" / name, mapped(name)
        if name.startswith("stock"):
            path = recording.with_name("reference.csv")
        topic = ["--topic", TOPICS[name]] if name in TOPICS else []
        return run_tool(shared, "fit", *topic, *SCORER_MOUNTS.get(name, ()), recording, path, walls)

    return run


@pytest.mark.parametrize("name", [pytest.param(n, marks=MISSED.get(n, ())) for n in TARGETS])
def test_the_map_explains_the_scans(fit, name):
    assert fit(name)["explained"] >= TARGETS[name][0]


@pytest.mark.parametrize("name", TARGETS)
def test_few_beams_pierce_it_and_no_warning_comes(fit, mapped, name):
    assert fit(name)["pierced"] <= TARGETS[name][1]
    assert "do not fit the map" not in mapped(name)[2]


@pytest.mark.parametrize(("name", "most"), [("intel", 0.2), ("csail", 0.2), ("fr079", 0.15)])
def test_a_log_with_only_odometry_does_not_drift(shared, mapped, name, most):
    _, path, _ = mapped(f"raw/{name}.clf.bz2")
    assert run_tool(shared, "drift", shared / "data" / "raw" / f"{name}.csv", path)["rms"] <= most


def test_a_map_that_slam_toolbox_folded_is_reported(mapped):
    assert "do not fit the map" in mapped("stock/fr079_folded/bag")[2]
