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
    from builtins import max as fmax
    from builtins import min as fmin
    from builtins import round as rint
    from math import atan2, ceil, cos, floor, sin, sqrt
    from math import pi as M_PI

    # The .pxd file declares these as locals.
    pieces: Any = None
    cells: Any = None
    index: Any = None
    piece: Any = None

_UNIT = UNIT
_CELL = 1.0  # m: the side of a cell, and the longest piece
_DIRECTIONS = 8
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
    pieces.reserve(tile.shape[0] * 16)
    with cython.nogil:
        count = sample(segments, places, yaws, tile, cython.address(pieces))
        for _ in range(2):  # the second fit leaves out what the first found far off
            cells.clear()
            cells.resize(count)
            fit_lines(cython.address(pieces), cython.address(cells))
        for row in range(pieces.size()):
            at, cell = cython.address(pieces[row]), cython.address(cells[pieces[row].cell])
            # A piece that is alone in its cell only agrees with itself.
            weight = at.weight * fmax(1.0 - at.weight / cell.mass, 0.0)
            weight /= _RANGE_NOISE * _RANGE_NOISE + cell.squares / cell.kept_mass
            lever = at.arm_x * cell.along_x + at.arm_y * cell.along_y
            weights[at.node] += weight * lever * lever
            votes[at.node] -= weight * lever * at.error


def sample(segments: Any, places: Floats, yaws: Floats, tile: Ints, pieces: Any) -> int:
    """Cut the segments into pieces, number the cells that they lie in, and return how many."""
    for row in range(tile.shape[0]):
        node = piece.node = tile[row]
        cosine, sine = _UNIT * cos(yaws[node]), _UNIT * sin(yaws[node])
        for slot in range(segments.shape[1]):
            x = cosine * segments[node, slot, 0] - sine * segments[node, slot, 1]
            y = sine * segments[node, slot, 0] + cosine * segments[node, slot, 1]
            span_x = cosine * segments[node, slot, 2] - sine * segments[node, slot, 3] - x
            span_y = sine * segments[node, slot, 2] + cosine * segments[node, slot, 3] - y
            length = sqrt(span_x * span_x + span_y * span_y)
            if length == 0.0:
                continue
            count = cython.cast("long", fmin(ceil(length / _CELL), _MAX_PIECES))
            piece.along_x, piece.along_y = span_x / length, span_y / length
            piece.length = piece.weight = length / count
            # Centred on the axes, along which the walls of many maps lie.
            turns = rint(atan2(span_y, span_x) / (2.0 * M_PI) * _DIRECTIONS) + _DIRECTIONS
            for rank in range(count):
                piece.arm_x = x + (rank + 0.5) * span_x / count
                piece.arm_y = y + (rank + 0.5) * span_y / count
                piece.x = places[node, 0] - places[tile[0], 0] + piece.arm_x
                piece.y = places[node, 1] - places[tile[0], 1] + piece.arm_y
                key = cython.cast("int64_t", floor(piece.x / _CELL)) * 536870912
                key = (key + cython.cast("int64_t", floor(piece.y / _CELL))) * _DIRECTIONS
                number = cython.address(index[key + cython.cast("long", turns) % _DIRECTIONS])
                if number[0] == 0:
                    number[0] = index.size()
                piece.cell = number[0] - 1
                pieces.push_back(piece)
    return index.size()  # type: ignore[no-any-return]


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
