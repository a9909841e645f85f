"""Writes JSON a piece at a time, so that a large map needs little memory and shares the GIL."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

ROWS_AT_ONCE = 1000
_encode = json.JSONEncoder(allow_nan=False, separators=(",", ":"), check_circular=False).encode


def pieces(value: Any, indent: str = "") -> Iterator[str]:
    """Encode JSON types and arrays; a line for each key, and for each object in a list."""
    inner = f"{indent} "
    if isinstance(value, dict) and value:
        for index, (key, item) in enumerate(value.items()):
            yield f"{',' if index else '{'}\n{inner}{_encode(key)}: "
            yield from pieces(item, inner)
        yield f"\n{indent}}}"
    elif isinstance(value, list | np.ndarray) and len(value):
        step = 1 if isinstance(value[0], dict) else ROWS_AT_ONCE
        for start in range(0, len(value), step):
            rows = value[start : start + step]
            text = _encode(rows.tolist() if isinstance(rows, np.ndarray) else rows)
            yield f"{',' if start else '['}\n{inner}{text[1:-1]}"
        yield "]"
    else:
        yield _encode([] if isinstance(value, np.ndarray) else value)
