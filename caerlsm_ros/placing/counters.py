"""What a pipeline has taken in, done and left out since it was made."""

from dataclasses import dataclass


@dataclass
class Counters:
    poses: int = 0
    nodes: int = 0
    """Nodes of the graph, or keyframes where there is none, that were merged into a map."""
    scans_between_nodes: int = 0
    """Further scans that were merged, each tied to a node."""
    closures: int = 0
    """Times that the graph was seen to have moved; closures within one tick count once."""
    removed: int = 0
    """Nodes that slam_toolbox removed. Their walls stay."""
    resets: int = 0
    dropped_no_scan: int = 0
    """Nodes whose scan never came, or had left the buffer."""
    dropped_no_mount: int = 0
    """Nodes whose laser's mount never became known."""
    dropped_in_doubt: int = 0
    """Poses whose node, or whose place in the map, could not be told for certain."""
    dropped_repeats: int = 0
    """Poses that were mapped before, as when a bag loops."""
    dropped_invalid: int = 0
    """Poses that are not finite, or absurdly far away."""
