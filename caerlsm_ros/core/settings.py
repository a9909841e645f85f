"""Self-describing, self-checking fields for the frozen settings dataclasses."""

import dataclasses
import difflib
import math
import numbers
from collections.abc import Iterable
from typing import Any, TypeVar

T = TypeVar("T")


class SettingError(ValueError):
    """A setting has an unknown name or a value that it cannot take."""


@dataclasses.dataclass(frozen=True)
class Setting:
    """What ROS parameters, `--set`, YAML files and the reference table know of one field.

    The type is that of `default`. A tuple holds `length` floats, or none when it is unset;
    without a `length` it holds any number of names.
    """

    name: str
    default: Any
    help: str
    unit: str = ""
    bounds: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
    length: int = 0

    def checked(self, value: Any) -> Any:
        """Return `value` in this setting's own type, or raise SettingError."""
        if isinstance(self.default, bool):
            if not isinstance(value, bool):
                raise self._refusal("true or false", value)
            return value
        if isinstance(self.default, str):
            if not isinstance(value, str) or (self.choices and value not in self.choices):
                wanted = f"one of {', '.join(self.choices)}" if self.choices else "text"
                raise self._refusal(wanted, value)
            return value
        if isinstance(self.default, tuple):
            return self._checked_list(value) if self.length else self._checked_names(value)
        return self._checked_number(value)

    def _checked_names(self, value: Any) -> tuple[str, ...]:
        """ROS cannot pass an empty list, so empty names are left out."""
        names = [value] if isinstance(value, str) else [] if value is None else value
        if isinstance(names, list | tuple) and all(isinstance(name, str) for name in names):
            return tuple(name for name in names if name)
        raise self._refusal("a list of names", value)

    def _checked_list(self, value: Any) -> tuple[float, ...]:
        if value is None:
            return ()
        if isinstance(value, Iterable) and not isinstance(value, str):
            items = list(value)
            if len(items) in (0, self.length):
                return tuple(self._checked_number(item) for item in items)
        raise self._refusal(f"a list of {self.length} numbers", value)

    def _checked_number(self, value: Any) -> float:
        whole = isinstance(self.default, int)
        kind = numbers.Integral if whole else numbers.Real
        low, high = self.bounds or (-math.inf, math.inf)
        number: Any = value
        if isinstance(value, bool) or not isinstance(value, kind) or not low <= number <= high:
            wanted = "a whole number" if whole else "a number"
            raise self._refusal(f"{wanted} from {low:g} to {high:g} {self.unit}".strip(), value)
        return int(number) if whole else float(number)

    def _refusal(self, wanted: str, value: Any) -> SettingError:
        return SettingError(f"{self.name} must be {wanted}, not {value!r}")


def setting(default: T, help: str, **details: Any) -> T:
    """Declare a dataclass field; `details` are the remaining fields of Setting."""
    return dataclasses.field(default=default, metadata={"help": help, **details})


def settings_of(owner: Any) -> dict[str, Setting]:
    """Describe the fields of a settings dataclass, by name."""
    return {f.name: Setting(f.name, f.default, **f.metadata) for f in dataclasses.fields(owner)}


def check_values(instance: Any) -> None:
    """Check and normalise every field of a frozen settings dataclass, from `__post_init__`."""
    for name, description in settings_of(instance).items():
        object.__setattr__(instance, name, description.checked(getattr(instance, name)))


def check_names(names: Iterable[str], known: Iterable[str], kind: str = "setting") -> None:
    """Refuse the first name that is not known, and suggest the nearest one that is."""
    known = list(known)
    for name in names:
        if name not in known:
            nearest = difflib.get_close_matches(str(name), known, n=1, cutoff=0.0)[0]
            raise SettingError(f"unknown {kind} {name!r}; did you mean {nearest!r}?")
