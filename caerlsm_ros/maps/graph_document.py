"""A GraphState as the `slam` object of the saved map, and back."""

from typing import Any

import numpy as np

from caerlsm_ros.core.geometry import MAX_COORDINATE
from caerlsm_ros.maps.json_table import JsonTable
from caerlsm_ros.placing.trajectory.snapshot import Snapshot
from caerlsm_ros.placing.trajectory.state import GraphState, Standing

_CODES = {Standing.DETACHED: -1, Standing.NO_GRAPH: -2, Standing.UNCONFIRMED: -3}
"""What the file has in place of an id."""


def graph_to_document(graph: GraphState) -> dict[str, Any]:
    ids, snapshot = graph.ids.copy(), graph.snapshot
    for standing, code in _CODES.items():
        ids[graph.standings == standing] = code
    ids[graph.standings == Standing.TIED] = _CODES[Standing.DETACHED]
    return {
        "ids": ids.tolist(),
        "stamps_ns": graph.stamps_ns.tolist(),
        "epochs": graph.epochs.tolist(),
        "births": graph.first_poses.tolist(),
        "poses": graph.poses.tolist(),
        "map_rows": graph.map_rows.tolist(),
        "anchors": graph.anchors.tolist(),
        "snapshot_stamp_ns": snapshot.stamp_ns if snapshot else 0,
        "snapshot_ids": snapshot.ids.tolist() if snapshot else [],
        "snapshot_positions": snapshot.poses[:, :2].tolist() if snapshot else [],
    }


def graph_from_document(document: Any) -> GraphState:
    """Undo `graph_to_document`, or raise ValueError."""
    table = JsonTable("slam", document)
    ids = table.integers("ids", low=min(_CODES.values()))
    if (np.diff(np.sort(ids[ids >= 0])) == 0).any():
        raise ValueError("slam.ids names a node twice")
    standings = np.full_like(ids, Standing.IN_GRAPH)
    for standing, code in _CODES.items():
        standings[ids == code] = standing
    anchors = np.full_like(ids, -1)
    if "anchors" in document:
        anchors = table.integers("anchors", low=-1, high=len(ids) - 1)
        table.check("anchors", (anchors < 0) | (anchors[anchors] < 0), "names a tied scan")
    standings[(anchors >= 0) & (standings == Standing.DETACHED)] = Standing.TIED
    return GraphState(
        standings,
        np.maximum(ids, 0),
        table.integers("stamps_ns"),
        table.integers("epochs") % 2**30 if "epochs" in document else np.zeros_like(ids),
        table.floats("births", 3, limit=MAX_COORDINATE),
        table.floats("poses", 3, limit=MAX_COORDINATE),
        table.integers("map_rows"),
        anchors,
        _snapshot(document),
    )


def _snapshot(document: dict[str, Any]) -> Snapshot | None:
    if type(stamp := document.get("snapshot_stamp_ns")) is not int or abs(stamp) >= 2**63:
        raise ValueError("slam.snapshot_stamp_ns must be a whole number")
    table = JsonTable("slam", document)
    ids = table.integers("snapshot_ids", low=0)
    table.check("snapshot_ids", np.diff(ids, prepend=-1) > 0, "does not rise")
    positions = table.floats("snapshot_positions", 2, limit=MAX_COORDINATE)
    poses = np.pad(positions, ((0, 0), (0, 1)), constant_values=np.nan)
    return Snapshot(stamp, ids, poses) if len(ids) else None
