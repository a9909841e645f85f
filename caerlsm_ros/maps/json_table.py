"""Checks the columns of a saved map as they are read."""

from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from caerlsm_ros.core.geometry import MAX_COORDINATE


class JsonTable:
    """An object whose values are columns of equal length."""

    def __init__(self, name: str, columns: Any) -> None:
        if not isinstance(columns, dict):
            raise ValueError(f"{name} is missing")
        self._name, self._columns = name, columns
        self._rows: int | None = None

    def floats(self, key: str, *width: int, limit: float = 2 * MAX_COORDINATE) -> Any:
        """The default limit lets a wall reach past the furthest pose."""
        values = self._array(key, "if", width).astype(np.float64, copy=False)
        self.check(key, np.abs(values) <= limit, "is not finite, or too large")
        return values

    def integers(self, key: str, low: int = -(2**63), high: int = 2**63 - 1) -> Any:
        values = self._array(key, "i", ()).astype(np.int64, copy=False)
        self.check(key, (values >= low) & (values <= high), "is out of range")
        return values

    def unique_integers(self, key: str) -> Any:
        values = self.integers(key)
        first = np.zeros(len(values), dtype=bool)
        first[np.unique(values, return_index=True)[1]] = True
        self.check(key, first, "is repeated")
        return values

    def _array(self, key: str, kinds: str, width: tuple[int, ...]) -> Any:
        column = self._columns.get(key)
        if isinstance(column, list):
            self._rows = len(column) if self._rows is None else self._rows
            with suppress(ValueError, TypeError, OverflowError):
                if not column or _is_numeric(column, bool(width)):
                    values = np.array(column) if column else np.zeros((0, *width), dtype=np.int64)
                    if values.dtype.kind in kinds and values.shape == (self._rows, *width):
                        return values
        wanted = f"{width[0]} numbers" if width else "a number" if "f" in kinds else "an integer"
        raise ValueError(f"{self._name}.{key} must have {wanted} for each row")

    def check(self, key: str, good: Any, fault: str) -> None:
        if not good.all():
            raise ValueError(f"{self._name}.{key} {fault} in row {np.argwhere(~good)[0, 0]}")


def _is_numeric(column: list[Any], nested: bool) -> bool:
    """Checked beforehand, since numpy would make every number as wide as the longest string."""
    if nested and len(set(map(len, column))) > 1:
        return False
    return set(map(type, chain.from_iterable(column) if nested else column)) <= {int, float}
