"""Each way to install compiles the package afresh, and it then runs away from its sources."""

import os
import shutil
import site
import subprocess
import sys
import venv
from pathlib import Path
from xml.etree import ElementTree

import pytest

pytest.importorskip("build.env", reason="needs the packaging tools, which `make test` installs")

ROOT = Path(__file__).resolve().parents[1]
LEFT_OUT = shutil.ignore_patterns(
    ".*", "*.so", "*.cpp", "*.egg-info", "__pycache__", "build", "install", "log", "out"
)
SHARED_FILES = ("package.xml", "launch/robot.launch.py", "config/caerlsm.yaml", "rviz/caerlsm.rviz")
MAP_A_ROUND_ROOM = """
import caerlsm_ros
mapper = caerlsm_ros.Mapper()
for node in range(3):
    mapper.add_scan(node, caerlsm_ros.Scan([2.0] * 360, 0.0, 0.0174533), (0, 0, node))
assert len(mapper.segments()) > 8
caerlsm_ros.save_map(mapper, "room.json")
print(caerlsm_ros.__file__)
"""


def run(*command, cwd=None):
    """Run a command that cannot see the checkout through PYTHONPATH."""
    paths = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    env = {**os.environ, "PYTHONPATH": os.pathsep.join(p for p in paths if p and Path(p) != ROOT)}
    done = subprocess.run(list(map(str, command)), cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def sources(tmp_path):
    return shutil.copytree(ROOT, tmp_path / "src" / "caerlsm_ros", ignore=LEFT_OUT)


@pytest.fixture
def python(tmp_path):
    """An interpreter with this one's libraries, but not its editable caerlsm_ros."""
    venv.create(tmp_path / "env")
    [packages] = (tmp_path / "env").glob("lib/python*/site-packages")
    (packages / "libraries.pth").write_text("\n".join(site.getsitepackages()))
    return tmp_path / "env" / "bin" / "python"


def check(tmp_path, prefix, programs, python):
    """`python` is the command that starts an interpreter which has the package."""
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    assert run(*python, "-c", MAP_A_ROUND_ROOM, cwd=elsewhere).startswith(str(tmp_path))
    run(*python, programs / "caerlsm", "export", "room.json", "-o", "room.csv", cwd=elsewhere)
    assert (elsewhere / "room.csv").read_text().startswith("x1,y1,x2,y2,id,observations")
    turn = [f"FLASER 180 {'2.0 ' * 180}{f'0 0 {t / 2} ' * 2}{t} robot {t}\n" for t in range(13)]
    (elsewhere / "room.log").write_text("".join(turn))
    run(*python, programs / "caerlsm", "map", "room.log", "-o", "log.csv", cwd=elsewhere)
    assert len((elsewhere / "log.csv").read_text().splitlines()) > 4
    assert os.access(programs / "caerlsm_node", os.X_OK)
    assert (prefix / "share/ament_index/resource_index/packages/caerlsm_ros").exists()
    assert all((prefix / "share" / "caerlsm_ros" / name).exists() for name in SHARED_FILES)


def pip_install(python, what):
    run(python, "-m", "pip", "install", "--no-deps", "--ignore-installed", what)


def test_pip_installs_a_wheel_built_from_the_sdist(tmp_path, sources, python):
    run(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", cwd=sources)
    shutil.rmtree(sources)
    [wheel] = (tmp_path / "dist").glob("*.whl")
    pip_install(python, wheel)
    check(tmp_path, python.parents[1], python.parent, [python])


def test_pip_installs_from_a_git_url(tmp_path, sources, python):
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@localhost")
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Sources"]):
        run(*git, *step, cwd=sources)
    pip_install(python, f"git+{sources.as_uri()}")
    shutil.rmtree(sources)
    check(tmp_path, python.parents[1], python.parent, [python])


@pytest.mark.usefixtures("sources")
@pytest.mark.parametrize("options", [[], ["--symlink-install"]], ids=["copied", "linked"])
def test_colcon_builds_it(tmp_path, python, options):
    run(python, "-m", "colcon", "build", *options, cwd=tmp_path)
    prefix = tmp_path / "install" / "caerlsm_ros"
    sourced = ["bash", "-c", 'source "$0" && exec "$@"', prefix.parent / "local_setup.bash", python]
    check(tmp_path, prefix, prefix / "lib" / "caerlsm_ros", sourced)
    run(
        python, "-m", "colcon", "test", "--pytest-args", "test/maps/test_version_1.py", cwd=tmp_path
    )
    report = ElementTree.parse(tmp_path / "build" / "caerlsm_ros" / "pytest.xml").find("testsuite")
    assert int(report.get("tests")) > 0
    assert {report.get(name) for name in ("errors", "failures", "skipped")} == {"0"}
