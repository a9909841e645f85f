"""The functions of team.pxd."""

from collections.abc import Callable

from caerlsm_ros.core.native.records import Stage, State

def attempt(work: Callable[[State], None], state: State, threads: int) -> bool:
    """Do the work, with `state.team` set for it. False means that memory ran out on the way."""

def run_tasks(
    team: object, task: Callable[[Stage, int, int], None], stage: Stage, count: int
) -> None:
    """Call `task(stage, number, worker)` for each number, on any of the team's threads."""
