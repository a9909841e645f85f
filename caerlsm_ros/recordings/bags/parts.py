"""Which files make up a bag. Its metadata is a hint only: a crash leaves none."""

import re
from contextlib import suppress
from pathlib import Path

from caerlsm_ros.files.compression import first_bytes
from caerlsm_ros.files.errors import AnyPath, FileError, Warn, reading
from caerlsm_ros.recordings.bags import sqlite

METADATA = "metadata.yaml"
MAX_METADATA_BYTES = 20_000_000


def is_bag(path: AnyPath) -> bool:
    """Whether `path` is a folder, a bag's metadata, or a file that starts like a bag."""
    with reading(path):
        return Path(path).is_dir() or is_storage(path) or Path(path).name == METADATA


def storage_files(path: Path, warn: Warn) -> list[Path]:
    """Return the one file that was named, or the parts of the bag in a folder, in order."""
    if not path.is_dir() and path.name != METADATA:
        return [path]
    folder = path if path.is_dir() else path.parent
    present = {file.name for file in folder.iterdir() if file.is_file()}
    listed = _listed(folder / METADATA)
    if present.isdisjoint(listed):
        names = _found(folder, present)
        numbers = {_split_name(name)[1] for name in names}
        complete = len(numbers) > max(numbers) - min(numbers)
    else:
        names = [name for name in listed if name in present]
        complete = names == listed
    if not complete:
        warn(f"{folder}: a part of the split bag is missing; reading the others")
    return [folder / name for name in names]


def is_storage(path: AnyPath) -> bool:
    """Whether a file starts as a container of messages does."""
    return first_bytes(path).startswith((b"\x89MCAP", b"#ROSBAG V", sqlite.MAGIC))


def _listed(metadata: Path) -> list[str]:
    from caerlsm_ros.files.settings_file import read_yaml

    with suppress(ValueError, LookupError, TypeError):
        document = read_yaml(metadata, MAX_METADATA_BYTES)
        paths = document["rosbag2_bagfile_information"]["relative_file_paths"]
        # Foxy put the folder's name in front.
        return list(dict.fromkeys(Path(path).name for path in paths))
    return []


def _found(folder: Path, present: set[str]) -> list[str]:
    # `ros2 bag play` leaves an unpacked copy beside each compressed file.
    names = [name for name in present if f"{name}.zstd" not in present]
    names = sorted((name for name in names if is_storage(folder / name)), key=_split_name)
    if not names:
        raise FileError(folder, "there is no bag in this folder", "name the bag's own folder")
    parts = {_split_name(name) for name in names}
    if len({stem for stem, _ in parts}) > 1 or len(parts) < len(names):
        cause = f"it holds several bags ({', '.join(sorted(names)[:6])})"
        raise FileError(folder, cause, "name one of them")
    return names


def _split_name(name: str) -> tuple[str, int]:
    """Split `run_12.mcap`, or ROS 1's `run_2024-01-31-12-00-00_12.bag`, into `run` and 12."""
    match = re.fullmatch(r"(.*?)(?:_?\d{4}(?:-\d\d){5})?_(\d{1,6})(?:\.[a-z]\w*)*", name)
    return (match[1], int(match[2])) if match else (name, 0)
