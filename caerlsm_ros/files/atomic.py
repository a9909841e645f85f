"""Writes a file whole or not at all, whenever the process or the power dies."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from caerlsm_ros.files.errors import AnyPath, FileError

NOTHING_LOST = "nothing was overwritten"


def check_writable(path: AnyPath) -> Path:
    """Return the file that `path` stands for, or refuse it before any work is spent on it."""
    target = Path(os.path.realpath(path))
    with _writing(path):
        if not target.parent.is_dir():
            raise FileError(path, "its folder does not exist", "create the folder first")
        if target.exists() and not target.is_file():
            raise FileError(path, "it is a folder or a device", "name an ordinary file")
        if not all(os.access(part, os.W_OK) for part in (target.parent, target) if part.exists()):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    return target


@contextmanager
def atomic_write(path: AnyPath) -> Iterator[BinaryIO]:
    """Give a binary stream whose content replaces `path` only if the block ends well."""
    target = check_writable(path)
    draft = target.with_name(f".{target.name[:50]}.{os.urandom(4).hex()}.tmp")
    with _writing(path):
        try:
            with draft.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            with suppress(OSError):  # a new file, or a file system without modes
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink()
    _sync_folder(target.parent)


def write_text(path: AnyPath, text: str) -> None:
    """Replace `path` with UTF-8 text."""
    with atomic_write(path) as stream:
        stream.write(text.encode())


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # some file systems cannot, and the file is in place by now
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def _writing(path: AnyPath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        cure = "free some space" if full else "check the path and its permissions"
        cause = f"cannot write it: {error.strerror or error}"
        raise FileError(path, cause, f"{NOTHING_LOST}; {cure}") from None
