"""Any recording, a bag or a log, as a stream of records. Its content tells which it is."""

import dataclasses
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from caerlsm_ros.core.config import Config
from caerlsm_ros.files.errors import AnyPath, Warn
from caerlsm_ros.files.text import Progress
from caerlsm_ros.recordings.bag_records import BagRecords
from caerlsm_ros.recordings.bags.bag import Bag
from caerlsm_ros.recordings.bags.parts import is_bag
from caerlsm_ros.recordings.carmen import read_log
from caerlsm_ros.records.readers import READERS
from caerlsm_ros.records.types import Record


@dataclasses.dataclass(frozen=True)
class Recording:
    """An open recording."""

    path: AnyPath
    records: Iterator[Record]
    config: Config
    """The settings with which to follow these records."""
    located_by: str
    """What gives the scans their poses, unless slam_toolbox does."""


@contextmanager
def open_recording(
    path: AnyPath,
    config: Config,
    scan_topic: str | Sequence[str] | None = None,
    progress: Progress | None = None,
    warn: Warn | None = None,
) -> Iterator[Recording]:
    """Open a bag or a log. Whatever is wrong with it, now or later, raises FileError.

    Of several scan topics the first is the main lidar's, and may be empty to have it chosen.
    """
    warn = warn or (lambda _: None)
    if is_bag(path):
        topics = [scan_topic] if isinstance(scan_topic, str) else scan_topic or []
        with Bag(path, warn, prefer=list(READERS)) as bag:
            reader = BagRecords(bag, config, topics, warn)
            source = reader.source
            yield Recording(path, reader.records(progress), source.config, source.description)
    else:
        if config.laser_mount:
            warn("laser_mount is not used: a CARMEN log has the laser's own poses")
        pose_source = "scans" if config.pose_source == "scans" else "tf"
        config = dataclasses.replace(config, pose_source=pose_source, laser_mount=())
        yield Recording(path, read_log(path, progress, warn), config, "the log")
