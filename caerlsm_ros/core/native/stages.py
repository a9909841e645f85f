"""Runs one step for many clusters or nodes, on as many threads as the call has.

A step writes only to its own item and its worker. Whatever concerns another item it leaves in the
worker's `notes` or `others`. These are sorted afterwards, so no result depends on who ran what.
"""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.records import Buffer, IntList, Stage, State, Step, sort
    from caerlsm_ros.core.native.team import run_tasks

MIN_TASK = 64  # items
MAX_TASKS = 128


def for_each(state: State, step: Step, items: IntList) -> None:
    run_stage(state, step, items.data(), items.size())


def for_range(state: State, step: Step, count: int) -> None:
    run_stage(state, step, cython.NULL, count)


def run_stage(state: State, step: Step, items: Buffer, count: int) -> None:
    """Leave what the workers noted in `state.notes` and `state.others`."""
    stage = Stage(state, step, items, count, MIN_TASK + count // MAX_TASKS)
    run_tasks(state.team, run_task, cython.address(stage), (count + stage.grain - 1) // stage.grain)
    state.notes.clear()
    state.others.clear()
    for thread in range(state.workers.size()):
        gather(state.notes, state.workers[thread].notes)
        gather(state.others, state.workers[thread].others)
    sort(state.notes.begin(), state.notes.end())
    sort(state.others.begin(), state.others.end())


def run_task(stage: Stage, task: int, thread: int) -> None:
    worker = cython.address(stage.state.workers[thread])
    stop = min((task + 1) * stage.grain, stage.count)
    for place in range(task * stage.grain, stop):
        stage.step(stage.state, worker, stage.items[place] if stage.items else place)


def gather(total: IntList, share: IntList) -> None:
    for note in share:
        total.push_back(note)
    share.clear()
