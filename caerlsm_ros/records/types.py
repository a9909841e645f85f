"""Plain records of what a robot publishes: the node, bags, logs and the simulator all make them."""

from dataclasses import dataclass, field

from caerlsm_ros.core.geometry import Floats, Ints, Pose
from caerlsm_ros.core.scan import Scan


@dataclass(frozen=True)
class Mount:
    """Where the laser whose scans carry `frame_id` sits in the base frame, from now on."""

    frame_id: str
    pose: Pose
    upside_down: bool = False


@dataclass(frozen=True)
class StampedScan:
    """A LaserScan. `frame_id` has no leading slash."""

    stamp_ns: int
    frame_id: str
    scan: Scan


@dataclass(frozen=True)
class LocatedScan:
    """A scan with the base's pose at its stamp, from TF, odometry or a log."""

    scan: StampedScan
    pose: Pose | None
    """None if nothing but the scan can tell."""
    drifts: bool | None = False
    """Whether `pose` is odometry rather than a localiser's; None if the recording does not say."""
    odometry: Pose | None = None
    """The odometry's pose beside a localiser's, if TF has both."""


@dataclass(frozen=True)
class NodePose:
    """slam_toolbox's `pose`: the base at a new node, stamped like that node's scan."""

    stamp_ns: int
    pose: Pose
    frame_id: str = field(default="", compare=False)


@dataclass(frozen=True)
class NewNode:
    """slam_toolbox's `new_node_event`, less its stamp, which does not identify the scan."""

    node_id: int
    pose: Pose


@dataclass(frozen=True)
class LoopClosure:
    """slam_toolbox's `loop_closure_event`."""

    stamp_ns: int


@dataclass(frozen=True, eq=False)
class PoseGraph:
    """slam_toolbox's `pose_graph`: ids (N,) and base poses (N, 3)."""

    stamp_ns: int
    ids: Ints
    poses: Floats


@dataclass(frozen=True, eq=False)
class MarkerGraph:
    """slam_toolbox's `graph_visualization`: ids (N,) and base positions (N, 2), with no yaw."""

    stamp_ns: int
    ids: Ints
    positions: Floats


@dataclass(frozen=True, eq=False)
class Keyframe:
    """A scan that is to be mapped, as an upright laser would report it, and the base's pose."""

    stamp_ns: int
    pose: Pose
    mount: Pose
    scan: Scan


Record = (
    Mount | StampedScan | LocatedScan | NodePose | NewNode | LoopClosure | PoseGraph | MarkerGraph
)
