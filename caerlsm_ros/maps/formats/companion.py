"""Names for the files that a format keeps beside its main one."""

from pathlib import Path

from caerlsm_ros.files.errors import AnyPath


def plain_stem(file: AnyPath, suffix: str) -> str:
    """Return the name before `suffix`, without what XML, a URI or a reader takes for its own."""
    stem = Path(file).name[: -len(suffix)]
    return "".join(c if c.isalnum() or c in "-_." else f"_{ord(c):x}_" for c in stem)
