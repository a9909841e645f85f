"""The table of walls that a mapper hands out. A cluster rewrites only its own rows."""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.clashes import is_firm, without_clashes
    from caerlsm_ros.core.native.fusion import scatter_of
    from caerlsm_ros.core.native.records import (
        Label,
        Rules,
        Segment,
        State,
        Worker,
        as_long,
        first_of,
        length,
        paired,
        second_of,
    )
    from caerlsm_ros.core.native.stages import for_each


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


def update_table(state: State) -> None:
    """List the walls of the affected clusters. If memory runs out, the table stays as it was."""
    for_each(state, choose_shown, state.affected)
    table, needed = cython.address(state.table), state.table.lines.size()
    for note in state.notes:
        state.details[first_of(note)].rows.reserve(second_of(note))
        needed += second_of(note)
    if needed > table.lines.capacity() or needed > table.labels.capacity():
        table.lines.reserve(2 * needed)
        table.labels.reserve(2 * needed)
    for note in state.notes:
        set_row_count(state, first_of(note), second_of(note))
    for_each(state, write_rows, state.affected)
    state.affected.clear()


def choose_shown(state: State, worker: Worker, index: int) -> None:
    """Note the cluster, with the number of its rows, if that has to change."""
    detail, rules, count = cython.address(state.details[index]), cython.address(state.rules), 0
    for slot in range(as_long(detail.walls.size())):
        wall = cython.address(detail.walls[slot])
        wall.shown, wall.is_shown = wall.joined, False
        if is_firm(rules, wall):
            wall.shown = without_clashes(state, index, wall)
            wall.is_shown = shown(rules, wall.shown, wall.observations)
        count += 1 if wall.is_shown else 0
    if count != as_long(detail.rows.size()):
        worker.notes.push_back(paired(index, count))


def set_row_count(state: State, index: int, count: int) -> None:
    detail, table = cython.address(state.details[index]), cython.address(state.table)
    while as_long(detail.rows.size()) < count:
        detail.rows.push_back(table.lines.size())
        table.lines.resize(table.lines.size() + 1)
        table.labels.push_back(Label(-1, 0, 0.0, index))
    while as_long(detail.rows.size()) > count:
        drop_row(state, detail.rows.back())
        detail.rows.pop_back()


def write_rows(state: State, worker: Worker, index: int) -> None:
    detail, table, used = cython.address(state.details[index]), cython.address(state.table), 0
    for slot in range(as_long(detail.walls.size())):
        wall = cython.address(detail.walls[slot])
        if wall.is_shown:
            row = detail.rows[used]
            table.lines[row] = wall.shown
            table.labels[row] = Label(wall.id, wall.observations, wall.uncertainty, index)
            used += 1
    state.marks[index].affected = False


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
