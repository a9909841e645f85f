"""The keyframes of the real logs."""

import functools

from caerlsm_ros import Config, Mapper
from caerlsm_ros.pipeline.offline import Keyframes, map_recording

SEATTLE = Config.preset(
    "paper",
    max_heading_deviation_deg=2.0,
    max_separation=0.05,
    min_overlap=-0.05,
    min_observations=4,
)


@functools.cache
def keyframes(path):
    """Return the (scan, pose) pairs of a log."""
    kept = Keyframes()
    map_recording(path, Config.preset("paper"), observer=kept)
    return [(scan, kept.final_poses[key]) for key, scan in kept.scans.items()]


def mapper_of(frames, config=None):
    mapper = Mapper(config)
    for node, (scan, pose) in enumerate(frames):
        mapper.add_scan(node, scan, pose)
    return mapper
