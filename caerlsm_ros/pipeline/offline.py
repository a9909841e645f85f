"""Maps a recording with the same pipeline that the node uses."""

from collections.abc import Sequence
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import Floats, transform
from caerlsm_ros.core.scan import Scan
from caerlsm_ros.files.errors import AnyPath, FileError, Warn
from caerlsm_ros.files.text import Progress
from caerlsm_ros.pipeline.pipeline import Observer, Pipeline
from caerlsm_ros.recordings.recording import Recording, open_recording
from caerlsm_ros.records.types import LocatedScan, Record, StampedScan

BATCH = 500
DROPS = {
    "dropped_no_scan": "whose scan is not in the recording",
    "dropped_no_mount": "whose laser has no mount",
    "dropped_in_doubt": "whose graph node is in doubt",
    "dropped_repeats": "that were mapped before",
    "dropped_invalid": "out of range",
}


class Keyframes:
    """An observer that keeps each mapped scan with its first and its final laser pose."""

    def __init__(self) -> None:
        self.scans: dict[int, Scan] = {}
        self.first_poses: dict[int, Floats] = {}
        self.final_poses: dict[int, Floats] = {}

    def add_scan(self, key: int, scan: Scan, laser_pose: ArrayLike) -> None:
        """Note a new keyframe."""
        self.scans[key] = scan
        self.first_poses[key] = self.final_poses[key] = np.array(laser_pose, dtype=np.float64)

    def update_poses(self, keys: ArrayLike, poses: ArrayLike) -> None:
        """Move the keyframes that are known."""
        moved = zip(np.asarray(keys).tolist(), np.array(poses, dtype=np.float64), strict=True)
        self.final_poses.update((key, pose.copy()) for key, pose in moved if key in self.scans)

    def reset(self) -> None:
        """Forget everything: a new map begins."""
        for table in (self.scans, self.first_poses, self.final_poses):
            table.clear()

    def points(self, max_range: float) -> Floats:
        """Return every return nearer than `max_range` at the final poses, as rows x, y."""
        clouds = [
            transform(self.final_poses[key], scan.points(max_range))
            for key, scan in self.scans.items()
        ]
        return np.concatenate([np.empty((0, 2)), *clouds])


def follow(
    recording: Recording, observer: Observer | None = None, warn: Warn | None = None
) -> Pipeline:
    """Feed a whole recording to a new pipeline and return it finished, or raise FileError."""
    config, warn = recording.config, warn or (lambda _: None)
    pipeline = Pipeline(config, observer=observer, warn=warn)
    any_return, records = False, iter(recording.records)
    while batch := list(islice(records, BATCH)):
        any_return = any_return or any(_has_return(record, config) for record in batch)
        pipeline.feed_all(batch)
    pipeline.finish()
    counters = pipeline.counters
    dropped = [f"{count} {why}" for name, why in DROPS.items() if (count := vars(counters)[name])]
    if not counters.nodes:
        cause = f"no scan could be placed (poses left out: {', '.join(dropped) or 'none'})"
        cure = "record the scans with slam_toolbox's topics, or map from TF: --set pose_source=tf"
        raise FileError(recording.path, cause, cure)
    if counters.resets:
        warn("SLAM started again during the recording; the map is that of its last run")
    if dropped:
        warn(f"left out some poses: {', '.join(dropped)}")
    if not any_return:
        warn(
            f"no scan has a usable beam nearer than max_range ({config.max_range:g} m); "
            "check the lidar's driver, and that its ranges are in metres"
        )
    return pipeline


def _has_return(record: Record, config: Config) -> bool:
    stamped = record.scan if isinstance(record, LocatedScan) else record
    return isinstance(stamped, StampedScan) and len(stamped.scan.points(config.max_range)) > 0


def map_recording(
    path: AnyPath,
    config: Config,
    *,
    scan_topic: str | Sequence[str] | None = None,
    observer: Observer | None = None,
    progress: Progress | None = None,
    warn: Warn | None = None,
) -> Pipeline:
    """Map a bag or a log, or raise FileError."""
    with open_recording(path, config, scan_topic, progress, warn) as recording:
        return follow(recording, observer, warn)
