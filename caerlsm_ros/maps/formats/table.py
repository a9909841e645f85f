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
# Neither numpy's header nor a spreadsheet's error, such as #N/A or #DIV/0!, is a comment.
_COMMENT = re.compile(r"sep=.$|#(?! *[xX]1\b|N/A|[A-Z/0]+[!?]|#*[,;\t] *-?\d)")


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
    lines = ((number, line) for number, line in source if _has_content(line))
    top = list(islice(lines, MAX_TITLE_LINES))
    delimiter, names, skipped = _layout(path, [line for _, line in top])
    rows: list[list[Any]] = []
    for number, line in chain(top[skipped:], lines):
        try:
            cells = _cells(line, delimiter)
            if _names(cells) != names:  # joined files repeat their header
                rows.append(_row(cells, names, len(rows)))
            if len(rows) > MAX_WALLS:
                raise ValueError(f"there are more walls than the limit of {MAX_WALLS:,}")
        except ValueError as error:
            raise FileError(path, str(error), "mend that row", f"line {number}") from None
    if source.cut:
        raise FileError(path, "it was cut short", "export the map again")
    numbers = np.array([row[:4] + row[6:] for row in rows], dtype=np.float64).reshape(-1, 5)
    counts = np.array([row[4:6] for row in rows], dtype=np.int64).reshape(-1, 2)
    return Walls(numbers[:, :4].copy(), counts[:, 0], counts[:, 1], numbers[:, 4])


def _has_content(line: str) -> bool:
    text = line.strip()
    return bool(text.strip(DELIMITERS + '"\x1a')) and not _COMMENT.match(text)


def _layout(path: AnyPath, top: list[str]) -> tuple[str, list[str], int]:
    """Return the delimiter, the columns' names, and how many lines come before the first wall."""
    for index, line in enumerate(top):
        for delimiter in DELIMITERS:
            names = _names(_cells(line, delimiter))
            if set(COLUMNS[:4]) <= set(names):
                if twice := [name for name in COLUMNS if names.count(name) > 1]:
                    raise FileError(path, f"two columns are named {twice[0]}", "delete one")
                return delimiter, names, index + 1
    for delimiter in DELIMITERS if top else "":
        cells = _cells(top[0], delimiter)
        if len(cells) == 4 and sum(math.isfinite(_number(cell)) for cell in cells) >= 3:
            return delimiter, list(COLUMNS[:4]), 0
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


def _names(cells: list[str]) -> list[str]:
    return [cell.lower().lstrip("#") for cell in cells]


def _number(cell: str) -> float:
    """Read a decimal point or a decimal comma; NaN for anything else."""
    try:
        return float(cell.replace(",", ".").replace("\u2212", "-").replace("_", "?"))
    except ValueError:
        return math.nan


def _row(cells: list[str], names: list[str], index: int) -> list[Any]:
    if len(cells) > len(names):
        raise ValueError(f"it has {len(cells)} cells for {len(names)} columns")
    given = dict(zip(names, cells, strict=False))
    row: list[Any] = [_number(given.get(name, "")) for name in COLUMNS]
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
