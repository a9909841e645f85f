"""Five methods on the same scans and poses: the paper's Table III."""

import dataclasses
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from caerlsm_ros.core.config import PRESETS, Config
from caerlsm_ros.evaluation.history import History
from caerlsm_ros.evaluation.line_map import LineMap
from caerlsm_ros.evaluation.mean_shift import merge_by_mean_shift
from caerlsm_ros.evaluation.one_to_one import merge_one_to_one

METHODS = ("caerlsm", "caerlsm-paper", "oto", "o2to", "ms-rlsm")

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Result:
    """Times are seconds of CPU, extraction included; None where a method has no such mode."""

    method: str
    line_map: LineMap
    frame_time: float | None
    offline_time: float | None


def with_default_preset(config: Config) -> Config:
    """Put back whatever the paper's preset sets, but for `align`: all methods get given poses."""
    defaults = {name: getattr(Config(), name) for name in PRESETS["paper"]}
    return dataclasses.replace(config, **{**defaults, "align": False})


def run_methods(history: History, paper: Config) -> Iterator[Result]:
    """Run METHODS in turn. All but the first take their extraction and thresholds from `paper`."""
    paper = dataclasses.replace(paper, refine=False, align=False)
    frames = max(len(history.scans), 1)

    for method, config in (("caerlsm", with_default_preset(paper)), ("caerlsm-paper", paper)):
        mapper, online_time = _timed(partial(history.map, config, online=True))
        _, offline_time = _timed(partial(history.map, config, online=False))
        yield Result(method, LineMap.of(mapper.snapshot()), online_time / frames, offline_time)

    line_map, took = _timed(lambda: merge_one_to_one(history.originals(paper, online=True), paper))
    yield Result("oto", line_map, took / frames, None)
    line_map, took = _timed(lambda: merge_one_to_one(history.originals(paper, online=False), paper))
    yield Result("o2to", line_map, took / frames, took)
    line_map, took = _timed(
        lambda: merge_by_mean_shift(history.originals(paper, online=False), paper)
    )
    yield Result("ms-rlsm", line_map, None, took)


def _timed(work: Callable[[], T]) -> tuple[T, float]:
    start = time.process_time()
    return work(), time.process_time() - start
