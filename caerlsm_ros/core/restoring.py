"""From a WallMap back to a running engine. The compiled code trusts what is checked here."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import MAX_COORDINATE, Ints, lengths
from caerlsm_ros.core.native.engine import Engine
from caerlsm_ros.core.walls import Observations, WallMap, Walls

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


def resume_notes(wall_map: WallMap, config: Config) -> list[str]:
    """Say what a user would not expect of resuming a map under these settings."""
    saved, notes = wall_map.config, []
    if saved.map_frame != config.map_frame:
        notes.append(
            f"the map was made in the frame {saved.map_frame!r} and goes on in "
            f"{config.map_frame!r} with the same coordinates; unless these are two names for one "
            f"frame, set map_frame to {saved.map_frame!r}"
        )
    if saved.refine and not config.refine and (wall_map.observations.points == 0).any():
        notes.append(
            "the map goes on with refine off, as in the paper preset, so things that were seen "
            "through show as walls again; they go when it is resumed with the default preset"
        )
    return notes


def check_consistent(wall_map: WallMap) -> None:
    """Raise ValueError unless the parts of a map fit together, or TypeError if it is none."""
    _check_types(wall_map)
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
    whole = wall_map.node_ids, walls.ids, *per_observation
    _require(all(map(_is_whole, whole)), "an id or a count is not a whole number of 64 bits")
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


def restored_engine(wall_map: WallMap, config: Config, threads: int) -> Engine:
    """Fuse a consistent map's observations again, and give its walls their ids back."""
    engine, seen = Engine(config, threads, wall_map.next_wall_id), wall_map.observations
    if wall_map.config.refine and not config.refine:
        seen = _straight_clusters(seen, wall_map.observed_walls)
    _, ranks = np.unique(seen.clusters, return_inverse=True)
    engine.restore(
        np.array(wall_map.node_ids, dtype=np.int64),
        np.array(wall_map.poses, dtype=np.float64, order="C"),
        np.array(seen.segments, dtype=np.float64, order="C"),
        np.column_stack(
            [column.astype(np.int64) for column in (seen.nodes, seen.points, seen.clusters, ranks)]
        ),
        not same_rules(wall_map.config, config),
    )
    if config.refine:
        engine.restore_ids(
            np.array(wall_map.walls.segments, dtype=np.float64, order="C"),
            np.array(wall_map.walls.ids, dtype=np.int64),
        )
    return engine


def _straight_clusters(seen: Observations, walls: Ints) -> Observations:
    """Make a cluster of each wall: a profile may bend, which the paper's one line cannot.

    Each keeps all that was seen through in its former cluster.
    """
    hits, misses = np.flatnonzero(seen.points > 0), np.flatnonzero(seen.points == 0)
    parts, numbers = np.unique(
        np.column_stack((seen.clusters, walls))[hits], axis=0, return_inverse=True
    )
    first, stop = (np.searchsorted(parts[:, 0], seen.clusters[misses] + n) for n in (0, 1))
    rows = np.concatenate((hits, np.repeat(misses, stop - first)))
    clusters = np.concatenate((numbers.ravel(), *map(np.arange, first, stop)))
    order = np.argsort(rows, kind="stable")
    rows = rows[order]
    return Observations(seen.segments[rows], seen.nodes[rows], seen.points[rows], clusters[order])


def _check_types(wall_map: WallMap) -> None:
    if not isinstance(wall_map, WallMap):
        raise TypeError(f"need a WallMap from snapshot or load_map, not {type(wall_map).__name__}")
    parts = dict(vars(wall_map))
    kinds: dict[str, type | tuple[type, ...]] = {
        "config": Config,
        "walls": Walls,
        "observations": Observations,
        "next_wall_id": (int, np.integer),
    }
    for name, kind in kinds.items():
        if not isinstance(parts.pop(name), kind):
            raise TypeError(f"the map's {name} is of the wrong type")
    for arrays in parts, vars(wall_map.walls), vars(wall_map.observations):
        for name, array in arrays.items():
            if not (isinstance(array, np.ndarray) and array.dtype.kind in "iuf" and array.ndim):
                raise TypeError(f"the map's {name} must be an array of numbers")


def _is_whole(column: NDArray[Any]) -> bool:
    if column.dtype.kind == "i":
        return True
    return bool(((column == np.rint(column)) & (np.abs(column) < 2.0**63)).all())


def _require(condition: bool | np.bool_, fault: str) -> None:
    if not condition:
        raise ValueError(f"the map is inconsistent: {fault}")
