"""Turns what callers pass into arrays. Only ValueError and TypeError come out."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from caerlsm_ros.core.geometry import Floats, Ints

MAX_DIMENSIONS = 3  # one more than any argument has


def shape_of(values: Any) -> tuple[int, ...] | None:
    """Return the shape that `values` would have as an array, without reading them, if it shows."""
    shape: tuple[int, ...] = ()
    while len(shape) < MAX_DIMENSIONS:
        if isinstance(known := getattr(values, "shape", None), tuple):
            return shape + known
        if not isinstance(values, Sequence) or isinstance(values, str | bytes):
            return shape or None
        try:
            shape += (len(values),)
        except OverflowError:
            raise ValueError("a sequence is too long") from None
        values = values[0] if shape[-1] else None
    return shape


def floats(values: ArrayLike, name: str, copy: bool = False) -> Floats:
    if type(values) is np.ndarray and values.dtype == np.float64:  # errstate costs more than a copy
        return values.copy() if copy else np.asarray(values, order="C")
    try:
        with np.errstate(invalid="ignore"):  # some drivers send signalling NaNs
            return (np.array if copy else np.asarray)(values, dtype=np.float64, order="C")
    except OverflowError:
        raise ValueError(f"a number in {name} is too large") from None


def ids_and_poses(node_ids: ArrayLike, poses: ArrayLike) -> tuple[Ints, Floats]:
    """Return arrays (N,) and (N, 3), less the ids that no node can have."""
    shapes = shape_of(node_ids), shape_of(poses)
    if shapes[0] and shapes[1]:
        _check_shapes(shapes[0], shapes[1])
    ids, rows = np.asarray(node_ids), floats(poses, "poses")
    _check_shapes(ids.shape, rows.shape)
    if ids.size == 0:
        return np.zeros(0, dtype=np.int64), np.zeros((0, 3))
    whole_floats = ids.dtype.kind == "f" and ((ids == np.rint(ids)) & (abs(ids) < 2**53)).all()
    if ids.dtype.kind not in "iu" and not whole_floats:
        raise ValueError("node ids must be whole numbers of at most 64 bits")
    if ids.dtype == np.uint64:  # the upper half would wrap round to other nodes' ids
        possible = ids < np.uint64(2**63)
        ids, rows = ids[possible], rows[possible]
    return np.ascontiguousarray(ids, dtype=np.int64), rows


def _check_shapes(ids: tuple[int, ...], poses: tuple[int, ...]) -> None:
    if (math.prod(ids) or math.prod(poses)) and (len(ids) != 1 or poses != (ids[0], 3)):
        raise ValueError(f"need ids (N,) and poses (N, 3), not {ids} and {poses}")
