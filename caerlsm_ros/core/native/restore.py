"""Lists what a map holds, and rebuilds one from such lists."""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.adjust import settle_clusters
    from caerlsm_ros.core.native.clusters import rebuild_profile
    from caerlsm_ros.core.native.fusion import fuse_all, placed
    from caerlsm_ros.core.native.grid import find, relist
    from caerlsm_ros.core.native.output import list_walls
    from caerlsm_ros.core.native.records import (
        Anchor,
        Footprint,
        Frame,
        IntList,
        Node,
        Original,
        State,
        as_long,
        cos,
        fabs,
        frame_of,
        into,
        sin,
    )
    from caerlsm_ros.core.native.wall_ids import most_overlapped, overlap


def add_node(state: State, node_id: int, x: float, y: float, yaw: float) -> None:
    state.rows[node_id] = state.nodes.size()
    state.node_ids.push_back(node_id)
    state.nodes.push_back(Node(Frame(x, y, cos(yaw), sin(yaw)), yaw, 0))


def wall_of(state: State, index: int, original: Original) -> int:
    """Return the id of the wall, shown or not, that a member of a cluster supports most, or -1."""
    if not state.rules.refine:
        return state.summaries[index].id
    slot = most_overlapped(state.details[index].walls, placed(state, original))
    return state.details[index].walls[slot].id if slot >= 0 and original.points > 0 else -1


def fuse_restored(state: State) -> None:
    """Fuse clusters that have been given nothing but their members."""
    everything = IntList()
    for index in range(as_long(state.clusters.size())):
        if state.rules.refine:
            rebuild_profile(state, index)
            everything.push_back(index)
        else:
            fuse_all(state, index)
            relist(state, index, Footprint(state.summaries[index].line, 0.0))
    settle_clusters(state, everything)


def restore_id(state: State, anchor: Anchor) -> None:
    """Give a saved id to the wall that is now nearest its place."""
    find(state, anchor.line, 0.0)
    heir, heir_slot, longest = -1, -1, 0.0
    for index in state.nearby:
        slot = most_overlapped(state.details[index].walls, anchor.line)
        if slot >= 0:
            line = state.details[index].walls[slot].line
            middle = into(
                frame_of(anchor.line), (line.x1 + line.x2) / 2.0, (line.y1 + line.y2) / 2.0
            )
            shared = overlap(line, anchor.line) / (0.01 + fabs(middle.y))
            if shared > longest:
                heir, heir_slot, longest = index, slot, shared
    if heir >= 0:
        state.details[heir].walls[heir_slot].id = anchor.id


def keep_ids(state: State) -> None:
    """Make the ids that the walls have now the ones to list and pass on."""
    for index in range(as_long(state.details.size())):
        detail = cython.address(state.details[index])
        detail.anchors.clear()
        for slot in range(detail.walls.size()):
            detail.anchors.push_back(Anchor(detail.walls[slot].line, detail.walls[slot].id))
        list_walls(state, index)
