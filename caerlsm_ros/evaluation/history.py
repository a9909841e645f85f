"""All that a mapper was told during a recording, so that other methods can be told the same."""

import numpy as np
from numpy.typing import ArrayLike

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.extraction import extract_segments
from caerlsm_ros.core.geometry import Floats, Ints, transform
from caerlsm_ros.core.mapper import Mapper
from caerlsm_ros.pipeline.offline import Keyframes


class History(Keyframes):
    """An observer that keeps the corrections too, each under the number of scans before it."""

    def __init__(self) -> None:
        super().__init__()
        self.corrections: dict[int, list[tuple[Ints, Floats]]] = {}

    def update_poses(self, keys: ArrayLike, poses: ArrayLike) -> None:
        super().update_poses(keys, poses)
        correction = np.array(keys, dtype=np.int64), np.array(poses, dtype=np.float64)
        self.corrections.setdefault(len(self.scans), []).append(correction)

    def reset(self) -> None:
        super().reset()
        self.corrections.clear()

    def map(self, config: Config, *, online: bool) -> Mapper:
        """Map at the first poses and follow each correction, or else map at the final poses."""
        mapper = Mapper(config)
        poses = self.first_poses if online else self.final_poses
        corrections = self.corrections if online else {}
        for count, (key, scan) in enumerate(self.scans.items(), start=1):
            mapper.add_scan(key, scan, poses[key])
            for correction in corrections.get(count, ()):
                mapper.update_poses(*correction)
        return mapper

    def originals(self, config: Config, *, online: bool) -> list[Floats]:
        """Extract each scan's segments (n, 4), and place them at its first or its final pose."""
        poses = self.first_poses if online else self.final_poses
        return [
            transform(poses[key], extract_segments(scan, config).reshape(-1, 2)).reshape(-1, 4)
            for key, scan in self.scans.items()
        ]
