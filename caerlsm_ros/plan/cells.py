"""Sets of square cells, as sorted keys: memory follows the floor, however far apart it lies."""

import numpy as np
from numpy.typing import NDArray

from caerlsm_ros.core.geometry import Floats, Ints

Mask = NDArray[np.bool_]

ROW = 1 << 32
"""A cell's key is `row * ROW + column`, and cell (0, 0) starts at the origin."""


def keys_of(points: Floats, size: float) -> Ints:
    """Return the key of the cell in which each point (..., 2) lies."""
    cells = np.floor(points / size).astype(np.int64)
    return np.asarray(cells[..., 1] * ROW + cells[..., 0])


def columns_and_rows(keys: Ints) -> Ints:
    rows = (keys + ROW // 2) // ROW
    return np.stack((keys - rows * ROW, rows), axis=-1)


def centres(keys: Ints, size: float) -> Floats:
    return np.asarray((columns_and_rows(keys) + 0.5) * size)


def holds(cells: Ints, keys: Ints) -> Mask:
    """Tell which keys are among the sorted cells."""
    if not len(cells):
        return np.zeros(keys.shape, dtype=bool)
    return np.asarray(cells.take(np.searchsorted(cells, keys), mode="clip") == keys)


def grown(cells: Ints) -> Ints:
    """Add the eight neighbours of every cell."""
    for step in (1, ROW):
        cells = np.sort(np.concatenate((cells - step, cells, cells + step)), kind="stable")
        cells = cells[starts_of_runs(cells)]
    return cells


def shrunk(cells: Ints) -> Ints:
    """Keep the cells that have all eight neighbours."""
    for step in (1, ROW):
        cells = cells[holds(cells, cells - step) & holds(cells, cells + step)]
    return cells


def starts_of_runs(values: Ints) -> Mask:
    """Mark each value that differs from the one before."""
    starts = np.ones(len(values), dtype=bool)
    starts[1:] = values[1:] != values[:-1]
    return starts


def counted_out(counts: Ints) -> tuple[Ints, Ints]:
    """Return the pairs (i, j) with j below `counts[i]`, in order."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]


def grouped(labels: Ints, count: int) -> list[Ints]:
    """Return the places of each label from 0 up to `count`."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.searchsorted(labels[order], np.arange(count + 1)))[1:-1]
