"""Hands freed memory back to the system."""

import ctypes
from contextlib import suppress


def trim_heap() -> None:
    """glibc would keep the arrays of a large closure, which outweigh the map itself, for ever."""
    with suppress(OSError, AttributeError, TypeError):  # another C library
        ctypes.CDLL(None).malloc_trim(0)
