"""Where a new snapshot of the graph puts the nodes of a map."""

import numpy as np

from caerlsm_ros.core.geometry import Floats, Ints, wrap
from caerlsm_ros.placing.trajectory.detached import carry_along, moved_with
from caerlsm_ros.placing.trajectory.headings import recover_headings
from caerlsm_ros.placing.trajectory.node_table import Rows
from caerlsm_ros.placing.trajectory.snapshot import Snapshot
from caerlsm_ros.placing.trajectory.state import Standing


def compare(nodes: Rows, snapshot: Snapshot, rows: slice | list[int]) -> tuple[Ints, bool, bool]:
    """Return those of the rows that have left the graph, and whether others moved, or turned."""
    ids, in_graph = nodes["id"][rows], nodes["standing"][rows] == Standing.IN_GRAPH
    at = snapshot.find(ids)
    gone = np.flatnonzero(in_graph & (at < 0) & (ids <= snapshot.top))
    change = (snapshot.poses[at] - nodes["pose"][rows])[in_graph & (at >= 0)]
    turned = (np.abs(wrap(np.nan_to_num(change[:, 2]))) > 1e-9).any()
    gone = gone if isinstance(rows, slice) else np.array(rows, dtype=np.int64)[gone]
    return gone, bool(change[:, :2].any()), bool(turned)


def adjusted(
    nodes: Rows, old: Snapshot, new: Snapshot, confirmed: bool, epoch: int
) -> tuple[Floats, Ints]:
    """Return every node's pose and epoch after a closure. Those made since it get `epoch`.

    If the snapshot is `confirmed`, the unconfirmed nodes are newer than it is, and stay.
    """
    ids, standings, merged, before = (
        nodes["id"],
        nodes["standing"],
        nodes["key"] >= 0,
        nodes["pose"],
    )
    at, unconfirmed = new.find(ids), standings == Standing.UNCONFIRMED
    shown, tied = (standings == Standing.IN_GRAPH) & (at >= 0), standings == Standing.TIED
    live = np.flatnonzero(shown)
    live = live[np.argsort(ids[live], kind="stable")]
    after = before.copy()
    after[live] = new.poses[at[live]]
    unmoved = (after[:, :2] == nodes["first_pose"][:, :2]).all(axis=1)
    epochs = np.where(unmoved & ((shown & (ids != 0)) | unconfirmed), epoch, nodes["epoch"])
    chain = nodes if np.array_equal(live, np.arange(len(nodes))) else nodes[live]
    after[live, 2] = recover_headings(chain, after[live], np.diff(epochs[live]) != 0)
    if (detached := merged & ~shown & ~tied & ~(confirmed & unconfirmed)).any():
        rows, neighbours = np.flatnonzero(detached[~tied]), (merged & shown)[~tied]
        after[detached] = carry_along(rows, neighbours, before[~tied], after[~tied], old, new)
    anchors = nodes["anchor"][tied]
    after[tied] = moved_with(before[tied], before[anchors], after[anchors])
    return after, epochs
