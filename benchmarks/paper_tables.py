"""Rewrites docs/paper-tables.md: the paper's tables, measured again on public data."""

import dataclasses
import os
import platform
import re
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks import ROOT, SHARED
from benchmarks import paper_claims as paper
from benchmarks.report import Row, markdown, table
from caerlsm_ros import Config
from caerlsm_ros.core.geometry import lengths, wrap
from caerlsm_ros.evaluation.comparison import run_methods, with_default_preset
from caerlsm_ros.evaluation.correlation import Metric
from caerlsm_ros.evaluation.history import History
from caerlsm_ros.evaluation.judge import Figures, Judge
from caerlsm_ros.evaluation.mean_shift import merge_by_mean_shift
from caerlsm_ros.evaluation.one_to_one import merge_one_to_one
from caerlsm_ros.evaluation.tables import COMPARISON_COLUMNS, comparison_cells, figure_cells
from caerlsm_ros.files.atomic import write_text
from caerlsm_ros.pipeline.offline import map_recording

DATA = SHARED / "data"
PAGE = ROOT / "docs" / "paper-tables.md"
TEMPLATE = Path(__file__).with_suffix(".md.in")

LOGS = ("seattle", "intel", "fr079", "fr079-robotlaser", "csail", "killian")
ODOMETRY_LOGS = ("csail-three-kinds", "clinic-interlaced")
SEATTLE = Config.preset(
    "paper",
    max_heading_deviation_deg=2.0,
    max_separation=0.05,
    min_overlap=-0.05,
    min_observations=4,
)


def run() -> list[Row]:
    """Write the page, and return how each of the paper's claims fared."""
    sources = {name: DATA / "logs" / f"{name}.log.gz" for name in (*LOGS, *ODOMETRY_LOGS)}
    sources["intel_lap"] = DATA / "recordings" / "intel_lap" / "bag"
    if absent := [source for source in sources.values() if not source.exists()]:
        print(f"{absent[0]} is missing, so {PAGE.name} stays; set CAERLSM_SHARED", file=sys.stderr)
        return []
    history, judge = read(sources.pop("seattle"), SEATTLE)
    seattle = measure(history, judge, SEATTLE)
    parts = {**table_one(history), **table_two(history, judge), **table_three(seattle)}
    usual = Config.preset("paper")
    others = {name: measure(*read(source, usual), usual) for name, source in sources.items()}
    parts["other_inputs"] = "\n\n".join(
        f"### {name}: {found.scans} scans\n\n{markdown(COMPARISON_COLUMNS, found.cells.values())}"
        for name, found in others.items()
    )
    # The paper's claims assume that the poses are right.
    inputs = {"seattle": seattle, **{k: v for k, v in others.items() if k not in ODOMETRY_LOGS}}
    verdicts = paper.verdicts(inputs)
    parts["claims"] = markdown(("the paper's claim", "holds on", "fails on"), verdicts)
    parts["order"], parts["choice_of_match"] = order(inputs), choice_of_match(inputs)
    parts["machine"] = machine()
    write_text(PAGE, TEMPLATE.read_text(encoding="utf-8").format(**parts))
    return [Row(claim, f"fails on: {fails}") for claim, _, fails in verdicts]


def read(source: Path, config: Config) -> tuple[History, Judge]:
    print(f"comparing on {source}", file=sys.stderr)
    history = History()
    map_recording(source, with_default_preset(config), observer=history)
    metric = Metric(strip=config.max_separation, strip_angle_deg=config.max_heading_deviation_deg)
    return history, Judge(history.points(config.max_range), metric)


def measure(history: History, judge: Judge, config: Config) -> paper.Measured:
    results = {result.method: result for result in run_methods(history, config)}
    figures = {method: judge.figures(result.line_map) for method, result in results.items()}
    frames = history.originals(config, online=False)
    return paper.Measured(
        len(history.scans),
        figures,
        {method: comparison_cells(results[method], figures[method]) for method in results},
        judge.quality_by_cell_size([results[m].line_map.segments for m in paper.PUBLISHED]),
        judge.figures(merge_one_to_one(frames, config, take_oldest=True)),
        bool(history.corrections),
    )


def table_one(history: History) -> dict[str, str]:
    steps = np.diff(list(history.final_poses.values()), axis=0)
    sizes = 1000 * lengths(np.vstack(history.originals(SEATTLE, online=False)))
    measured = (
        str(len(history.scans)),
        f"{1000 * np.hypot(steps[:, 0], steps[:, 1]).mean():.1f}",
        f"{np.degrees(np.abs(wrap(steps[:, 2]))).mean():.2f}",
        str(len(sizes)),
        *(f"{size:.1f}" for size in (sizes.min(), sizes.max(), sizes.mean())),
    )
    header = ("", "scans", "mean step (mm)", "mean turn (degrees)", *COMPARISON_COLUMNS[1:5])
    return {
        "table_one": markdown(header, [("here", *measured), ("*paper*", *paper.TABLE_I.split())])
    }


def table_two(history: History, judge: Judge) -> dict[str, str]:
    frames = history.originals(SEATTLE, online=False)
    configs = dataclasses.replace(SEATTLE, max_separation=0.4, min_overlap=-0.1), SEATTLE
    loose, tight = (judge.figures(merge_by_mean_shift(frames, config)) for config in configs)
    rows = []
    for (name, printed), figures in zip(paper.TABLE_II.items(), (loose, tight), strict=True):
        rows += [(name, *figure_cells(figures)[:7]), (f"*{name}, paper*", *printed.split())]
    holds = loose.segments < tight.segments and loose.quality < tight.quality
    return {
        "table_two": markdown(("separation, overlap", *COMPARISON_COLUMNS[1:8]), rows),
        "table_two_verdict": "holds" if holds else "does not hold",
    }


def table_three(seattle: paper.Measured) -> dict[str, str]:
    rows: list[Sequence[str]] = []
    differences = []
    for method, cells in seattle.cells.items():
        rows.append(cells)
        if printed := paper.TABLE_III.get(method, "").split():
            rows.append((f"*{method}, paper*", *printed))
            differences.append(f"- `{method}`: {difference(seattle.figures[method], printed)}")
    return {
        "table_three": markdown(COMPARISON_COLUMNS, rows),
        "differences": "\n".join(differences),
    }


def difference(figures: Figures, printed: Sequence[str]) -> str:
    segments, quality, error = int(printed[0]), float(printed[4]), float(printed[7])
    return (
        f"{figures.segments - segments:+d} segments, {100 * figures.quality - quality:+.2f} points "
        f"of quality, and {1000 * (figures.error or 0.0) / error:.1f} times the error."
    )


def order(inputs: dict[str, paper.Measured]) -> str:
    published = " > ".join(f"`{method}`" for method in paper.PUBLISHED)
    rows = [("*paper*", published, "", "`caerlsm-paper` least")]
    for name, found in inputs.items():
        ranking = found.ranking("quality")
        rows.append(
            (name, ranking, "yes" if ranking == published else "**no**", found.ranking("error"))
        )
    return markdown(("input", "by quality", "as in the paper", "by error"), rows)


def choice_of_match(inputs: dict[str, paper.Measured]) -> str:
    rows = []
    for name, found in inputs.items():
        maps = found.figures["o2to"], found.oldest_match, found.figures["caerlsm-paper"]
        rows.append((name, *(f"{100 * one.quality:.2f} ({one.redundant_pairs})" for one in maps)))
    return markdown(("input", "`o2to`", "`o2to` with the oldest match", "`caerlsm-paper`"), rows)


def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    name = model[1] if model else platform.machine()
    return f"{name} ({os.cpu_count()} cores, Python {platform.python_version()})"


if __name__ == "__main__":
    report = run()
    if not report:
        sys.exit(2)
    print(table(report))
