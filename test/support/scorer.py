"""The independent scorers that come with the real recordings."""

import functools
import importlib.util
import json
import subprocess
import sys
from pathlib import Path

import numpy as np


@functools.cache
def scorer_module(shared):
    spec = importlib.util.spec_from_file_location("score", shared / "tools" / "score.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def score(shared, points, segments, **thresholds):
    """Score segments (K, 4) against points: an array, a .npy file or a CARMEN log."""
    scorer = scorer_module(shared)
    if isinstance(points, Path):
        points = np.load(points) if points.suffix == ".npy" else scorer.read_log(points, 12.0)
    return scorer.score(points.astype(np.float64), np.reshape(segments, (-1, 2, 2)), **thresholds)


def run_tool(shared, name, *arguments):
    """Run one of the scorers as a command, and return its figures."""
    command = [sys.executable, shared / "tools" / f"{name}.py", *arguments]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
