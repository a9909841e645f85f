"""Makes the tests run alike under `make test` and `colcon test`, from pytest 6 on."""

import importlib.util
import os
import re
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("CAERLSM_SHARED", ROOT.parent / "shared")).absolute()
MISSING_LIBRARY = re.compile(r"(?:No module named|needs the Python module) \\?'?(\w+)")

# `python -m pytest` puts the sources first, where they hide the package that colcon compiled.
if Path(sys.path[0]).resolve() == ROOT:
    sys.path.append(sys.path.pop(0))
sys.path.insert(0, str(ROOT / "test"))


def pytest_addoption(parser):
    parser.addoption(
        "--all-libraries", action="store_true", help="fail, not skip, if a library is missing"
    )


def pytest_configure():
    from caerlsm_ros.ros.isolation import isolate

    isolate()


@pytest.hookimpl(hookwrapper=True)
def pytest_make_collect_report(collector):
    skip_if_a_library_is_missing((yield).get_result(), collector.config)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item):
    skip_if_a_library_is_missing((yield).get_result(), item.config)


def skip_if_a_library_is_missing(report, config):
    """rosdep installs neither rosbags nor the readers that check our files."""
    if not report.failed or config.getoption("--all-libraries"):
        return
    for name in MISSING_LIBRARY.findall(report.longreprtext + report.capstderr):
        if not importlib.util.find_spec(name):
            report.outcome = "skipped"
            report.longrepr = (report.fspath, 0, f"needs {name}, which `make test` installs")
            return


@pytest.fixture(scope="session", autouse=True)
def _away_from_the_sources(tmp_path_factory):
    """They would hide the installed package from a child process too."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("elsewhere"))
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of real recordings and the independent scorer, which are not ours to ship."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the real recordings in ../shared, or wherever CAERLSM_SHARED points")
    return SHARED
