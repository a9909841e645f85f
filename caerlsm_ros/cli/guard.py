"""The one guard over every file that a command writes."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from caerlsm_ros.cli.terminal import warn
from caerlsm_ros.files.atomic import NOTHING_LOST, check_writable
from caerlsm_ros.files.errors import FileError
from caerlsm_ros.files.text import first_text, read_text
from caerlsm_ros.maps.map_document import FORMAT
from caerlsm_ros.maps.map_files import SUFFIXES, check_output, files_written
from caerlsm_ros.maps.saved_map import MAX_BYTES
from caerlsm_ros.recordings.bags.parts import METADATA, is_storage

_WRITTEN = tuple(file.name[1:] for suffix in SUFFIXES for file in files_written(f"a{suffix}"))
"""How the names of maps and their companions end."""
_LOG = re.compile(r"^(# CARMEN|(FLASER|ROBOTLASER1|ODOM|PARAM) )", re.MULTILINE)
_YAML_MAP = re.compile(r"^(image|levels) *:", re.MULTILINE)
"""A key of a Nav2 map, or of an Open-RMF building."""


class Outputs:
    """Refuses, before any work is spent, outputs that cannot be written or would destroy data.

    The suffix names the format of each of `maps`, which may bring companions; `others` come alone.
    """

    def __init__(
        self,
        inputs: Iterable[Path | None],
        maps: Iterable[Path] = (),
        others: Iterable[Path | None] = (),
    ) -> None:
        sources = [source for source in inputs if source]
        self._taken = {_identity(source): f"the input {source}" for source in sources}
        self._bag_folders = {_identity(_folder(source)) for source in sources}
        self.files: list[Path] = []
        """All that will be written, companions too."""
        for output in maps:
            suffix = check_output(output)
            for file in files_written(output):
                self._admit(file, output, suffix)
        for file in filter(None, others):
            self._admit(file, file, "")

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Write in this block, so that a failure says which files were written before it."""
        before = [_identity(file) for file in self.files]

        def account() -> str:
            # Each write puts a new file in the old one's place.
            pairs = zip(self.files, before, strict=True)
            done = [str(file) for file, old in pairs if _identity(file) != old]
            left = [str(file) for file in self.files if str(file) not in done]
            return f"wrote {', '.join(done)}, but not {', '.join(left)}" if done and left else ""

        try:
            yield
        except BaseException as error:
            if (written := account()) and isinstance(error, FileError):
                path, cause, cure, place = error.args
                cure = cure.removeprefix(f"{NOTHING_LOST}; ")
                raise FileError(path, cause, f"{cure}; {written}".lstrip("; "), place) from None
            if written:
                warn(written)
            raise

    def _admit(self, file: Path, output: Path, suffix: str) -> None:
        target = check_writable(file)
        what = self._taken.get(_identity(file)) or self._worth_keeping(file, target, suffix)
        if what:
            cause = f"it is {what}" if file == output else f"it also writes {file}, which is {what}"
            raise FileError(output, cause, "give the output its own name")
        self._taken[_identity(file)] = f"written for another output, {output}"
        self.files.append(file)

    def _worth_keeping(self, file: Path, target: Path, suffix: str) -> str:
        """Name what the file is, if no output may take its place."""
        database = re.fullmatch(r"(.+)-(wal|shm|journal)", target.name)
        with suppress(FileError):
            if database and is_storage(target.with_name(database[1])):
                return "part of a bag"
        for name in (file, target):
            # A map that an earlier run left beside the bag's files may be written again.
            foreign = name.exists() and not name.name.lower().endswith(_WRITTEN)
            if (foreign or name.name == METADATA) and _identity(name.parent) in self._bag_folders:
                return "part of the input bag"
        with suppress(FileError):  # there is no such file, or nothing to be read from it
            start = first_text(target).lstrip()
            if is_storage(target) or start.startswith("rosbag2_bagfile_information"):
                return "part of a bag"
            if _LOG.search(start):
                return "a CARMEN log"
            if file.name.lower().endswith(".yaml") and start:
                text = read_text(target, MAX_BYTES)
                if "ros__parameters" in text or (suffix and not _YAML_MAP.search(text)):
                    return "a YAML file that holds no map"
            if suffix != ".json" and start.startswith("{"):
                is_map = re.search(f'"format"\\s*:\\s*"{FORMAT}"', read_text(target, MAX_BYTES))
                return "a saved map" if is_map else ""
        return ""


def _folder(source: Path) -> Path:
    """Return the folder of the bag that an input is a file of, or else the input."""
    with suppress(FileError):
        if source.name == METADATA or ((source.parent / METADATA).exists() and is_storage(source)):
            return source.parent
    return source


def _identity(file: Path) -> object:
    """Tell one file under any of its names: links, or another case on some file systems."""
    try:
        status = file.stat()
    except OSError:
        return os.path.realpath(file)
    return status.st_dev, status.st_ino
