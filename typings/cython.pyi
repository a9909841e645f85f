# Cython's pure-Python mode as mypy should see it: a pointer reads like the thing it points at.
from contextlib import AbstractContextManager
from typing import Any, TypeVar

_T = TypeVar("_T")

compiled: bool
nogil: AbstractContextManager[None]

def address(value: _T) -> _T: ...
def cast(c_type: Any, value: Any) -> Any: ...

NULL: Any
