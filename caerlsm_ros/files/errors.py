"""The one error of this layer."""

import shlex
import sys
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

AnyPath = str | PathLike[str]
Warn = Callable[[str], None]
LONGEST_CAUSE = 400


class FileError(ValueError):
    """A file cannot be read or written. One line gives the file, the place, cause and cure."""

    def __init__(self, path: AnyPath, cause: str, cure: str = "", place: str = "") -> None:
        super().__init__(path, cause, cure, place)

    def __str__(self) -> str:
        path, cause, cure, place = self.args
        if len(cause) > LONGEST_CAUSE:  # it quotes something from the file
            cause = f"{cause[: LONGEST_CAUSE // 2]}...{cause[-LONGEST_CAUSE // 2 :]}"
        where = f"{path}, {place}" if place else f"{path}"
        return printable(f"{where}: {cause}; {cure}" if cure else f"{where}: {cause}")


def printable(text: str) -> str:
    """Spell out line breaks, control codes and undecodable bytes, which names may hold."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def excerpt(value: object) -> str:
    """Quote a value from a file, however long it is."""
    text = repr(value)
    return text if len(text) <= 40 else f"{text[:37]}..."


@contextmanager
def reading(path: AnyPath) -> Iterator[None]:
    """Turn the operating system's refusals, and the lack of a library, into FileError."""
    try:
        yield
    except ModuleNotFoundError as error:
        # rosdep cannot install rosbags, which also brings the decompressors.
        cause = f"reading it needs the Python module {(error.name or '').partition('.')[0]}"
        raise FileError(path, cause, f"run `{_pip_command('rosbags')}`") from None
    except OSError as error:
        cause = f"cannot read it: {error.strerror or error}"
        raise FileError(path, cause, "check the path and its permissions") from None


def _pip_command(name: str) -> str:
    """Install for this interpreter: a colcon-built script runs the system's, even in a venv."""
    command = [sys.executable, "-m", "pip", "install", name]
    if sys.prefix == sys.base_prefix:
        command.append("--user")
        if Path(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED").exists():
            command.append("--break-system-packages")
    return shlex.join(command)
