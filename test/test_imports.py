"""Data flows one way, and so do imports."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parents[1] / "caerlsm_ros"
MAY_IMPORT = {
    "core": set(),
    "files": {"core", "node_config"},
    "records": {"core"},
    "plan": {"core"},
    "sim": {"core", "records"},
    "placing": {"core", "records"},
    "recordings": {"core", "files", "records", "placing"},
    "maps": {"core", "files", "placing", "plan"},
    "pipeline": {"core", "files", "records", "placing", "recordings"},
}
MAY_IMPORT["evaluation"] = {*MAY_IMPORT} - {"sim"}
MAY_IMPORT["ros"] = {*MAY_IMPORT, "node_config"} - {"evaluation"}
MAY_IMPORT["cli"] = {*MAY_IMPORT, "node_config"}


def imports_of(layer):
    names = set()
    for source in (PACKAGE / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(source.read_text())):
            if isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                names.add(node.module)
    return names


def libraries_of(layer):
    return {name.split(".")[0] for name in imports_of(layer)} - sys.stdlib_module_names


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_those_below_it(layer):
    ours = {name.partition(".")[2] for name in imports_of(layer) if name.startswith("caerlsm_ros")}
    assert {name.split(".")[0] for name in ours} <= MAY_IMPORT[layer] | {layer}


def test_the_core_needs_only_numpy():
    assert libraries_of("core") == {"caerlsm_ros", "cython", "numpy"}


@pytest.mark.parametrize("layer", sorted(MAY_IMPORT.keys() - {"ros"}))
def test_only_the_ros_layer_imports_ros(layer):
    of_ros = ("rclpy", "tf2", "launch", "ament")
    assert not [n for n in libraries_of(layer) if n.startswith(of_ros) or n.endswith("_msgs")]


def test_the_node_starts_without_the_libraries_that_only_files_need():
    code = "import sys, caerlsm_ros.ros.node.wall_mapper; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], check=True, capture_output=True, text=True
    )
    assert not {"rosbags", "matplotlib", "ezdxf", "tqdm", "Cython"} & set(loaded.stdout.split())
