"""From a WallMap back to a running engine. The compiled code trusts what is checked here."""

import numpy as np

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import MAX_COORDINATE, lengths
from caerlsm_ros.core.native.engine import Engine
from caerlsm_ros.core.walls import WallMap

MAX_REACH = 1000.0  # m from the laser; five times the largest max_range
MAX_ID = 2**62
_FUSION_SETTINGS = (
    "refine",
    "max_heading_deviation_deg",
    "max_separation",
    "min_overlap",
    "min_observations",
    "min_output_length",
)


def same_rules(first: Config, second: Config) -> bool:
    """Tell whether two configurations make the same walls of the same observations."""
    return all(getattr(first, name) == getattr(second, name) for name in _FUSION_SETTINGS)


def check_consistent(wall_map: WallMap) -> None:
    """Raise ValueError unless the parts of a map fit together."""
    walls, seen, nodes = wall_map.walls, wall_map.observations, len(wall_map.node_ids)
    per_wall = walls.ids, walls.observations, walls.uncertainty
    per_observation = seen.nodes, seen.points, seen.clusters, wall_map.observed_walls
    _require(
        (wall_map.node_ids.shape, wall_map.poses.shape) == ((nodes,), (nodes, 3))
        and (walls.segments.shape, seen.segments.shape) == ((len(walls), 4), (len(seen), 4))
        and all(column.shape == (len(walls),) for column in per_wall)
        and all(column.shape == (len(seen),) for column in per_observation),
        "its arrays differ in length",
    )
    _require(len(np.unique(wall_map.node_ids)) == nodes, "a node id is used twice")
    _require(len(np.unique(walls.ids)) == len(walls), "a wall id is used twice")
    _require((np.abs(wall_map.poses) <= MAX_COORDINATE).all(), "a pose is out of range")
    _require((np.abs(walls.segments) <= 2 * MAX_COORDINATE).all(), "a wall is out of range")
    _require((np.abs(seen.segments) <= MAX_REACH).all(), "an observation is out of range")
    _require((lengths(seen.segments) > 1e-6).all(), "an observation has no length")
    _require(((seen.nodes >= 0) & (seen.nodes < nodes)).all(), "an observation has no node")
    _require(((seen.points >= 0) & (seen.points < 2**31)).all(), "a point count is out of range")
    _require(((seen.clusters >= 0) & (seen.clusters < MAX_ID)).all(), "a cluster is out of range")
    _require(
        0 <= wall_map.next_wall_id < MAX_ID
        and ((walls.ids >= 0) & (walls.ids < wall_map.next_wall_id)).all(),
        "a wall id is not between 0 and the next wall id",
    )


def restored_engine(wall_map: WallMap, config: Config) -> Engine:
    """Fuse a consistent map's observations again, and give its walls their ids back."""
    engine, seen = Engine(config, wall_map.next_wall_id), wall_map.observations
    engine.restore_nodes(
        np.ascontiguousarray(wall_map.node_ids, dtype=np.int64),
        np.ascontiguousarray(wall_map.poses, dtype=np.float64),
    )
    kept = (seen.points > 0) | config.refine  # the paper's method knows no free space
    cluster_ids, clusters = np.unique(seen.clusters[kept], return_inverse=True)
    engine.restore_originals(
        np.ascontiguousarray(seen.segments[kept], dtype=np.float64),
        np.column_stack((seen.nodes[kept], seen.points[kept], clusters)).astype(np.int64),
        cluster_ids.astype(np.int64),
    )
    if config.refine:
        engine.restore_ids(
            np.ascontiguousarray(wall_map.walls.segments, dtype=np.float64),
            np.ascontiguousarray(wall_map.walls.ids, dtype=np.int64),
        )
    return engine


def _require(condition: bool | np.bool_, fault: str) -> None:
    if not condition:
        raise ValueError(f"the map is inconsistent: {fault}")
