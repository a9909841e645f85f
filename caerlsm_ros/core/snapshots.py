"""From a running engine to a WallMap."""

import numpy as np

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.native.engine import Engine
from caerlsm_ros.core.native.reading import (
    read_next_wall_id,
    read_nodes,
    read_originals,
    read_walls,
)
from caerlsm_ros.core.walls import Observations, WallMap, Walls


def snapshot_of(engine: Engine, config: Config) -> WallMap:
    walls = Walls(*read_walls(engine))
    node_ids, poses = read_nodes(engine)
    segments, columns = read_originals(engine)
    if (np.diff(columns[0]) < 0).any():  # some miss is there twice
        order = np.argsort(columns[0], kind="stable")
        segments, columns = segments[order], columns.take(order, axis=1)
        if config.refine:  # a cluster's number is the row of its founder
            rows = np.empty_like(order)
            rows[order] = np.arange(len(order))
            founded = (columns[2] >= 0) & (columns[2] < len(rows))
            columns[2, founded] = rows[columns[2, founded]]
    nodes, points, clusters, supported = columns
    alone = np.flatnonzero(clusters < 0)
    clusters[alone] = clusters.max(initial=0) + 1 + np.arange(len(alone))
    supported[~np.isin(supported, walls.ids)] = -1
    observations = Observations(segments, nodes, points, clusters)
    next_id = read_next_wall_id(engine)
    return WallMap(config, walls, node_ids, poses, observations, supported, next_id)
