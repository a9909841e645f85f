"""The table of walls that a mapper hands out. A cluster rewrites only its own rows."""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.clashes import is_firm, without_clashes
    from caerlsm_ros.core.native.fusion import scatter_of
    from caerlsm_ros.core.native.records import Label, Rules, Segment, State, as_long, length


def list_lines(state: State, with_uncertainty: bool) -> None:
    """Write the table of a map that is not refined: a row for each cluster that is shown."""
    table = cython.address(state.table)
    table.lines.clear()
    table.labels.clear()
    for index in range(as_long(state.summaries.size())):
        summary = cython.address(state.summaries[index])
        if shown(cython.address(state.rules), summary.line, summary.count):
            table.lines.push_back(summary.line)
            if with_uncertainty:
                table.labels.push_back(
                    Label(summary.id, summary.count, scatter_of(state, index), index)
                )


def list_walls(state: State, index: int) -> None:
    """Bring a cluster's rows up to date."""
    detail, table, used = cython.address(state.details[index]), cython.address(state.table), 0
    for slot in range(as_long(detail.walls.size())):
        wall = cython.address(detail.walls[slot])
        if not is_firm(cython.address(state.rules), wall):
            continue
        line = without_clashes(state, index, wall)
        if not shown(cython.address(state.rules), line, wall.observations):
            continue
        if used == as_long(detail.rows.size()):
            detail.rows.push_back(table.lines.size())
            table.lines.resize(table.lines.size() + 1)
            table.labels.resize(table.lines.size())
        table.lines[detail.rows[used]] = line
        table.labels[detail.rows[used]] = Label(wall.id, wall.observations, wall.uncertainty, index)
        used += 1
    while as_long(detail.rows.size()) > used:
        drop_row(state, detail.rows.back())
        detail.rows.pop_back()


def drop_row(state: State, row: int) -> None:
    """Move the last row into the place of one that is no longer needed."""
    table = cython.address(state.table)
    last = as_long(table.lines.size()) - 1
    table.lines[row], table.labels[row] = table.lines[last], table.labels[last]
    owner = cython.address(state.details[table.labels[row].cluster])
    for slot in range(owner.rows.size()):
        if owner.rows[slot] == last:
            owner.rows[slot] = row
    table.lines.pop_back()
    table.labels.pop_back()


def shown(rules: Rules, line: Segment, count: int) -> bool:
    return count >= rules.min_observations and length(line) >= max(rules.min_output_length, 1e-3)
