"""CSV: walls for spreadsheets and scripts, read back however a spreadsheet saved them."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np

from caerlsm_ros.core.geometry import MAX_COORDINATE
from caerlsm_ros.core.walls import Walls
from caerlsm_ros.files.atomic import write_text
from caerlsm_ros.files.errors import AnyPath, FileError, excerpt
from caerlsm_ros.files.text import Lines

COLUMNS = ("x1", "y1", "x2", "y2", "id", "observations", "uncertainty")
MAX_WALLS = 1_000_000
MAX_TITLE_LINES = 20
DELIMITERS = ";\t,| "
METRES_IN = {
    **dict.fromkeys(("", "m", "metre", "metres", "meter", "meters"), 1.0),
    **{"mm": 0.001, "cm": 0.01, "km": 1000.0, "in": 0.0254, "ft": 0.3048},
}
# A unit is written as in `x1 (m)`, `x1 [m]`, `x1_m`, `x1/m` or `x1 in m`.
_HEADING = re.compile(
    r"([xy][ _]?[12]|id|observations|uncertainty) *(?:[(\[](.*)[)\]]|[ _/]+(?:in )?(.+))?"
)
# Neither numpy's header nor a spreadsheet's error, such as #N/A or #DIV/0!, is a comment.
_COMMENT = re.compile(r"sep=.$|#(?! *[xX]1\b|N/A|[A-Z/0]+[!?]|#*[,;\t] *-?\d)")

Heading = tuple[str, str]
"""A column's name and unit."""


def write_table(path: AnyPath, header: Sequence[str], rows: Iterable[Sequence[float]]) -> None:
    """Write numbers with as many digits as reading them back exactly takes."""
    write_text(path, "".join(",".join(map(str, row)) + "\n" for row in chain([header], rows)))


def write_csv(walls: Walls, path: AnyPath) -> None:
    """Write a row for each wall."""
    columns = (*walls.segments.T, walls.ids, walls.observations, walls.uncertainty)
    write_table(path, COLUMNS, zip(*(column.tolist() for column in columns), strict=True))


def read_csv(path: AnyPath) -> Walls:
    """Read any table with the columns x1, y1, x2, y2, or with four columns and no header."""
    source = Lines(path)
    if next(islice(_content(source), MAX_WALLS + MAX_TITLE_LINES, None), None):
        raise FileError(path, f"it has more walls than the limit of {MAX_WALLS:,}")
    lines = _content(source)
    top = list(islice(lines, MAX_TITLE_LINES))
    delimiter, header, skipped = _layout(path, [line for _, line in top])
    names, units = [name for name, _ in header], dict(header)
    for _, line in top[skipped : skipped + 1] if skipped else ():  # the units may have a row
        below = dict(zip(names, _cells(line.lower(), delimiter), strict=False))
        below = {name: cell.strip("()[]-") for name, cell in below.items()}
        if all(below.get(name) in METRES_IN for name in COLUMNS[:4]) and below["x1"] + below["y2"]:
            units, skipped = below, skipped + 1
    scales = _scales(path, units)
    rows: list[list[Any]] = []
    for number, line in chain(top[skipped:], lines):
        try:
            cells = _cells(line, delimiter)
            if (
                "x" not in line.lower() or _header(line, delimiter) != header
            ):  # joined files repeat their header
                rows.append(_row(cells, names, scales, len(rows)))
            if len(rows) > MAX_WALLS:
                raise ValueError(f"there are more walls than the limit of {MAX_WALLS:,}")
        except ValueError as error:
            raise FileError(path, str(error), "mend that row", f"line {number}") from None
    if source.cut:
        raise FileError(path, "it was cut short", "export the map again")
    numbers = np.array([row[:4] + row[6:] for row in rows], dtype=np.float64).reshape(-1, 5)
    counts = np.array([row[4:6] for row in rows], dtype=np.int64).reshape(-1, 2)
    return Walls(numbers[:, :4].copy(), counts[:, 0], counts[:, 1], numbers[:, 4])


def _content(source: Lines) -> Iterator[tuple[int, str]]:
    for number, line in source:
        text = line.strip()
        if text.strip(DELIMITERS + '"\x1a') and not _COMMENT.match(text):
            yield number, line


def _layout(path: AnyPath, top: list[str]) -> tuple[str, list[Heading], int]:
    """Return the delimiter, the header, and how many lines come before the first wall."""
    for index, line in enumerate(top):
        for delimiter in DELIMITERS:
            header = _header(line, delimiter)
            names = [name for name, _ in header]
            if set(COLUMNS[:4]) <= set(names):
                if twice := [name for name in COLUMNS if names.count(name) > 1]:
                    raise FileError(path, f"two columns are named {twice[0]}", "delete one")
                return delimiter, header, index + 1
    for delimiter in DELIMITERS if top else "":
        cells = _cells(top[0], delimiter)
        if len(cells) == 4 and sum(math.isfinite(_number(cell)) for cell in cells) >= 3:
            return delimiter, [(name, "") for name in COLUMNS[:4]], 0
    cure = "give a saved map, or a table whose header names x1, y1, x2 and y2"
    raise FileError(path, "it is not a map", cure)


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        parts: Iterator[list[str]] = csv.reader(
            [line.strip(" \n").removeprefix("# ")], delimiter=delimiter, skipinitialspace=True
        )
        cells = [cell.strip() for cell in next(parts)]
    except csv.Error:
        return [line]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _header(line: str, delimiter: str) -> list[Heading]:
    line = re.sub(r" +(?=[(\[])", "", line.lower())  # a space may be the delimiter too
    return [_heading(cell.lstrip("#")) for cell in _cells(line, delimiter)]


def _heading(cell: str) -> Heading:
    match = _HEADING.fullmatch(cell)
    if not match or (match[3] and match[3] not in METRES_IN):  # as `x1_error` is
        return cell, ""
    return re.sub("[ _]", "", match[1]), (match[2] or match[3] or "").strip()


def _scales(path: AnyPath, units: dict[str, str]) -> list[float]:
    """Return what turns each of COLUMNS into metres. One coordinate's unit serves the others."""
    stated = [units[name] for name in COLUMNS[:4] if units[name]] or [""]
    if unknown := [unit for unit in stated if unit not in METRES_IN]:
        cause = f"its unit {excerpt(unknown[0])} is not known"
        raise FileError(path, cause, "give the walls in m, mm, cm, km, in or ft")
    coordinates = [METRES_IN[units[name] or stated[0]] for name in COLUMNS[:4]]
    return [*coordinates, 1.0, 1.0, METRES_IN.get(units.get("uncertainty", ""), 0.0)]


def _number(cell: str) -> float:
    """Read a decimal point or a decimal comma; NaN for anything else."""
    try:
        return float(cell.replace(",", ".").replace("\u2212", "-").replace("_", "?"))
    except ValueError:
        return math.nan


def _row(cells: list[str], names: list[str], scales: list[float], index: int) -> list[Any]:
    if len(cells) > len(names):
        raise ValueError(f"it has {len(cells)} cells for {len(names)} columns")
    given = dict(zip(names, cells, strict=False))
    row: list[Any] = [
        _number(given.get(name, "")) * scale for name, scale in zip(COLUMNS, scales, strict=True)
    ]
    for name, value in zip(COLUMNS[:4], row, strict=False):
        if not abs(value) <= MAX_COORDINATE:
            cell = excerpt(given.get(name, ""))
            raise ValueError(f"{name} is {cell}, not a number within {MAX_COORDINATE:g} m")
    # Another tool's table may lack these three, or mean something else by them.
    for column, default in ((4, index), (5, 1)):
        whole = abs(row[column]) < 2**53 and row[column].is_integer()
        row[column] = int(row[column]) if whole else default
    row[6] = row[6] if 0.0 <= row[6] < math.inf else 0.0
    return row
