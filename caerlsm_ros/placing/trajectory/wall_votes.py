"""Asks each node by how much it should turn, with x and y held, to lie on the others' walls.

Points along all segments are binned by place and direction, and a line is fitted in each bin. A
bin is small enough for a curved wall to be straight in it.
"""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from caerlsm_ros.core.geometry import Floats, Ints
from caerlsm_ros.placing.trajectory.node_table import UNIT

_CELL = 1.0
"""Metres: the side of a bin, and the most between two points of a segment."""
_DIRECTIONS = 8
_RANGE_NOISE = 0.01
_OUTLIER = 0.02
_TILE_NODES = 4096
"""More nodes than this are aligned in tiles, which bounds the memory needed."""


def wall_votes(segments: NDArray[Any], places: Floats, yaws: Floats) -> tuple[Floats, Floats]:
    """Return each node's turn and its weight, given the table's segments (N, S, 2, 2)."""
    votes, weights = np.zeros(len(yaws)), np.zeros(len(yaws))
    tiles = [np.arange(len(yaws))]
    while tiles:
        tile = tiles.pop()
        if len(tile) > _TILE_NODES:
            along = places[tile, np.ptp(places[tile], axis=0).argmax()]
            tiles += np.array_split(tile[np.argsort(along)], 2)
        else:
            votes[tile], weights[tile] = _align(UNIT * segments[tile], places[tile], yaws[tile])
    return votes, weights


def _align(segments: NDArray[Any], places: Floats, yaws: Floats) -> tuple[Floats, Floats]:
    ends = (segments[..., 0] + 1j * segments[..., 1]) * np.exp(1j * yaws)[:, None, None]
    nodes, arms, pieces = _sample(ends)
    if not len(nodes):
        return np.zeros(len(yaws)), np.zeros(len(yaws))
    points = ((places - places[0]) @ (1, 1j))[nodes] + arms
    bins, lengths = _bins(points, pieces), np.abs(pieces)
    total = functools.partial(_bin_totals, bins)
    weights = lengths
    for _ in range(2):
        mass, direction = total(weights), total(weights / lengths * pieces)
        to_wall = direction.conj() / np.abs(direction)
        errors = ((points - total(weights * points) / mass) * to_wall).imag
        weights = lengths / (1.0 + (errors / _OUTLIER) ** 2)
    spread = total(weights * errors**2) / total(weights)
    # A point that is alone in its bin only agrees with itself.
    weights = weights * np.maximum(1.0 - weights / mass, 0.0) / (_RANGE_NOISE**2 + spread)
    levers = (arms * to_wall).real
    stiffness = np.bincount(nodes, weights * levers**2, len(yaws)) + 1e-9
    votes = -np.bincount(nodes, weights * levers * errors, len(yaws)) / stiffness
    return votes, np.asarray(stiffness, dtype=np.float64)


def _bin_totals(bins: Ints, values: NDArray[Any]) -> Any:
    """Return, for each value, the sum of those in its bin."""
    if np.iscomplexobj(values):
        return (np.bincount(bins, values.real) + 1j * np.bincount(bins, values.imag))[bins]
    return np.bincount(bins, values)[bins]


def _sample(ends: NDArray[Any]) -> tuple[Ints, NDArray[Any], NDArray[Any]]:
    """Cut segments (N, S, 2) into pieces; return each piece's node, middle and vector."""
    starts, spans = ends[..., 0].ravel(), (ends[..., 1] - ends[..., 0]).ravel()
    counts = np.minimum(np.ceil(np.abs(spans) / _CELL), 32).astype(np.int64)
    segment = np.repeat(np.arange(len(counts)), counts)
    rank = np.arange(len(segment)) - (np.cumsum(counts) - counts)[segment]
    pieces = spans[segment] / counts[segment]
    return segment // ends.shape[1], starts[segment] + (rank + 0.5) * pieces, pieces


def _bins(points: NDArray[Any], pieces: NDArray[Any]) -> Ints:
    column, row = (np.floor(axis / _CELL).astype(np.int64) for axis in (points.real, points.imag))
    # Centred on the axes, along which the walls of many maps lie.
    sector = np.rint(np.angle(pieces) / math.tau * _DIRECTIONS).astype(np.int64) % _DIRECTIONS
    return np.unique((column * 2**29 + row) * _DIRECTIONS + sector, return_inverse=True)[1]
