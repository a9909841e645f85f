"""What a scan goes through: extraction, merging, looking through walls, and refinement."""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.extract import extract
    from caerlsm_ros.core.native.free_space import look_through
    from caerlsm_ros.core.native.merge import merge_frame
    from caerlsm_ros.core.native.records import Frame, Node, Original, State, cos, fetch, sin
    from caerlsm_ros.core.native.refine import refine
    from caerlsm_ros.core.native.sweep import aim, load


def extract_scan(state: State) -> None:
    """Fill `state.sweep` from the request's `ranges`, and from its `lines` if it has any."""
    request, sweep = cython.address(state.request), cython.address(state.sweep)
    aim(sweep, request.beams, request.angle_min, request.angle_increment)
    backwards = request.angle_increment < 0.0
    load(sweep, request.ranges, backwards, request.beams, request.range_min, request.range_max)
    if request.line_count < 0:
        extract(sweep, cython.address(state.rules))
        return
    sweep.found.clear()
    for row in range(request.line_count):
        points = cython.cast("int", request.lines[5 * row + 4])
        sweep.found.push_back(Original(fetch(request.lines + 5 * row), 0, points))


def merge_scan(state: State) -> None:
    """Add that scan as the request's one node."""
    extract_scan(state)
    node = state.nodes.size()
    add_nodes(state)
    merge_frame(state, node)
    if state.rules.refine:
        look_through(state, node)
        refine(state)


def add_nodes(state: State) -> None:
    request = cython.address(state.request)
    for index in range(request.nodes):
        pose = request.poses + 3 * index
        yaw = pose[2]
        state.node_ids.push_back(request.ids[index])
        state.rows[request.ids[index]] = state.nodes.size()
        state.nodes.push_back(Node(Frame(pose[0], pose[1], cos(yaw), sin(yaw)), yaw, 0))
    state.changed = True
