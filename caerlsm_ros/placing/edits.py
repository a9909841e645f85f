"""All that placing can ask of the mapper."""

from dataclasses import dataclass

from caerlsm_ros.core.geometry import Floats, Ints, Pose
from caerlsm_ros.core.scan import Scan
from caerlsm_ros.placing.trajectory.state import GraphState


@dataclass(frozen=True, eq=False)
class PlacedScan:
    """A scan to merge. Graph ids get used again, so the mapper knows it by a key of our own."""

    key: int
    scan: Scan
    laser_pose: Pose


@dataclass(frozen=True, eq=False)
class Correction:
    """New laser poses (N, 3) for merged scans."""

    keys: Ints
    laser_poses: Floats


@dataclass(frozen=True, eq=False)
class Restart:
    """The map ends, and another takes its place."""

    finished: GraphState | None
    """The nodes of the map that ends, if it is worth keeping."""
    number: int
    """Which map follows: one that was shelved, or else an empty one. The first map is 0."""
    shelved: frozenset[int]
    """The maps to keep at hand, since their graphs may yet be loaded again."""


Edit = PlacedScan | Correction | Restart
