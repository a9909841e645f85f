"""Asks each node by how much it should turn, with x and y held, to lie on the others' walls.

Pieces of all segments are binned by place and direction, and a line is fitted in each cell. A
cell is small enough for a curved wall to be straight in it.
"""

from typing import Any

import cython
import numpy as np

from caerlsm_ros.core.geometry import Floats, Ints
from caerlsm_ros.placing.trajectory.node_segments import UNIT

if False:  # for mypy
    from math import cos, fabs, sin, sqrt

    # The .pxd file declares these as locals.
    pieces: Any = None
    cells: Any = None
    index: Any = None
    keys: Any = None
    piece: Any = None

_UNIT = UNIT
_CELL = 1.0  # m: the side of a cell, and the longest piece
_HALF_SECTOR = 0.3826834323650898  # the sine of half of an eighth of a turn
_SCRAMBLE = 0x9E3779B97F4A7C15  # Fibonacci hashing
_MAX_PIECES = 32
_RANGE_NOISE = 0.01
_OUTLIER = 0.02
_TILE_NODES = 4096  # more nodes than this are aligned in tiles, which bounds the memory needed


def wall_votes(segments: Any, places: Floats, yaws: Floats) -> tuple[Floats, Floats]:
    """Return each node's turn and its weight, given the table's packed segments (N, S, 4)."""
    votes, weights = np.zeros(len(yaws)), np.full(len(yaws), 1e-9)
    tiles = [np.arange(len(yaws), dtype=np.int64)]
    while tiles:
        tile = tiles.pop()
        if len(tile) > _TILE_NODES:
            x, y = places[:, 0][tile], places[:, 1][tile]
            along = x if np.ptp(x) >= np.ptp(y) else y
            tiles += np.array_split(tile[np.argpartition(along, len(tile) // 2)], 2)
        else:
            vote(segments, places, yaws, tile, votes, weights)
    return votes / weights, weights


def vote(
    segments: Any, places: Floats, yaws: Floats, tile: Ints, votes: Floats, weights: Floats
) -> None:
    """Add the weighted votes of a tile's nodes."""
    pieces.reserve(tile.shape[0] * 32)
    keys.reserve(tile.shape[0] * 32)
    with cython.nogil:
        sample(segments, places, yaws, tile, cython.address(pieces), cython.address(keys))
        count = number_cells(cython.address(pieces), cython.address(keys))
        for _ in range(2):  # the second fit leaves out what the first found far off
            cells.clear()
            cells.resize(count)
            fit_lines(cython.address(pieces), cython.address(cells))
        for row in range(pieces.size()):
            at, cell = cython.address(pieces[row]), cython.address(cells[pieces[row].cell])
            # A piece that is alone in its cell only agrees with itself.
            weight = at.weight * (1.0 - at.weight / cell.mass) if at.weight < cell.mass else 0.0
            weight /= _RANGE_NOISE * _RANGE_NOISE + cell.squares / cell.kept_mass
            lever = at.arm_x * cell.along_x + at.arm_y * cell.along_y
            weights[at.node] += weight * lever * lever
            votes[at.node] -= weight * lever * at.error


def sample(segments: Any, places: Floats, yaws: Floats, tile: Ints, pieces: Any, keys: Any) -> None:
    """Cut the segments into pieces, each with its cell's key and its place within that cell."""
    for member in range(tile.shape[0]):
        node = tile[member]
        cosine, sine = _UNIT * cos(yaws[node]), _UNIT * sin(yaws[node])
        node_x, node_y = places[node, 0] - places[tile[0], 0], places[node, 1] - places[tile[0], 1]
        for slot in range(segments.shape[1]):
            x = cosine * segments[node, slot, 0] - sine * segments[node, slot, 1]
            y = sine * segments[node, slot, 0] + cosine * segments[node, slot, 1]
            span_x = cosine * segments[node, slot, 2] - sine * segments[node, slot, 3] - x
            span_y = sine * segments[node, slot, 2] + cosine * segments[node, slot, 3] - y
            length = sqrt(span_x * span_x + span_y * span_y)
            if length == 0.0:
                continue
            count = -round_down(-length / _CELL) if length < _MAX_PIECES * _CELL else _MAX_PIECES
            piece.node, piece.along_x, piece.along_y = node, span_x / length, span_y / length
            piece.length = piece.weight = length / count
            # Eight sectors, centred on the axes, along which the walls of many maps lie.
            sector = 3 * side(piece.along_x) + side(piece.along_y)
            step_x, step_y = span_x / count, span_y / count
            for rank in range(count):
                arm_x, arm_y = x + (rank + 0.5) * step_x, y + (rank + 0.5) * step_y
                column = round_down((node_x + arm_x) / _CELL)
                row = round_down((node_y + arm_y) / _CELL)
                piece.x, piece.y = node_x + arm_x - column * _CELL, node_y + arm_y - row * _CELL
                piece.arm_x, piece.arm_y = arm_x, arm_y
                pieces.push_back(piece)
                keys.push_back((column * 536870912 + row) * 9 + sector)


def number_cells(pieces: Any, keys: Any) -> Any:
    """Number the pieces' cells, through a table with open addressing, and return how many."""
    mask, count = 255, 0
    while mask < 2 * keys.size():
        mask = 2 * mask + 1
    index.assign(mask + 1, -1)
    for member in range(keys.size()):
        slot = ((keys[0][member] * _SCRAMBLE) >> 40) & mask
        while index[slot] >= 0 and keys[0][index[slot]] != keys[0][member]:
            slot = (slot + 1) & mask
        if index[slot] < 0:
            index[slot], pieces[0][member].cell = member, count
            count += 1
        pieces[0][member].cell = pieces[0][index[slot]].cell
    return count


def round_down(value: float) -> Any:
    whole = cython.cast("long", value)
    return whole - (whole > value)


def side(value: float) -> int:
    return 0 if fabs(value) < _HALF_SECTOR else 1 if value > 0.0 else 2


def fit_lines(pieces: Any, cells: Any) -> None:
    """Fit each cell's line, and weigh each piece by how near it lies."""
    for row in range(pieces.size()):
        at = cython.address(pieces[0][row])
        cell = cython.address(cells[0][at.cell])
        cell.mass += at.weight
        cell.x += at.weight * at.x
        cell.y += at.weight * at.y
        cell.along_x += at.weight * at.along_x
        cell.along_y += at.weight * at.along_y
    for row in range(cells.size()):
        cell = cython.address(cells[0][row])
        norm = sqrt(cell.along_x * cell.along_x + cell.along_y * cell.along_y)
        cell.along_x, cell.along_y = cell.along_x / norm, cell.along_y / norm
        cell.x, cell.y = cell.x / cell.mass, cell.y / cell.mass
    for row in range(pieces.size()):
        at = cython.address(pieces[0][row])
        cell = cython.address(cells[0][at.cell])
        at.error = (at.y - cell.y) * cell.along_x - (at.x - cell.x) * cell.along_y
        at.weight = at.length / (1.0 + at.error * at.error / (_OUTLIER * _OUTLIER))
        cell.kept_mass += at.weight
        cell.squares += at.weight * at.error * at.error
