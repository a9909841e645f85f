import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def test_without_the_data_the_page_is_kept_and_the_command_says_why(tmp_path):
    page = ROOT / "docs" / "paper-tables.md"
    before = page.read_bytes()
    finished = subprocess.run(
        [sys.executable, "-m", "benchmarks.paper_tables"],
        env={
            **os.environ,
            "CAERLSM_SHARED": str(tmp_path),
            "PYTHONPATH": os.pathsep.join([*sys.path, str(ROOT)]),
        },
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 2
    assert "CAERLSM_SHARED" in finished.stderr
    assert page.read_bytes() == before
