import os
import subprocess

import matplotlib.image
from support.live import CAERLSM, PATIENCE


def test_demo_needs_no_zenoh_router_finishes_by_itself_and_draws_both_maps(tmp_path):
    env = {**os.environ, "RMW_IMPLEMENTATION": "rmw_zenoh_cpp"}
    done = subprocess.run(
        [*CAERLSM, "demo"],
        cwd=tmp_path,
        env=env,
        capture_output=True,
        text=True,
        timeout=2 * PATIENCE,
    )
    assert done.returncode == 0, done.stderr
    assert "Closing the loop" in done.stdout
    assert "10 rooms and 9 doors" in done.stdout
    is_wall = matplotlib.image.imread(tmp_path / "out" / "demo.png")[100:, :, :3].max(axis=2) < 0.3
    middle = is_wall.shape[1] // 2
    assert min(is_wall[:, :middle].sum(), is_wall[:, middle:].sum()) > 3000
