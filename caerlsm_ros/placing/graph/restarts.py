"""Ends one map and begins the next, when the graph or the source of poses is replaced."""

from collections.abc import Callable, Iterable, Iterator

from caerlsm_ros.placing.counters import Counters
from caerlsm_ros.placing.edits import Restart
from caerlsm_ros.placing.graph.association.association import Update
from caerlsm_ros.placing.graph.node import Node
from caerlsm_ros.placing.graph.run import Run

MAX_SHELVED = 3
"""How many ended maps, the largest, stay in memory in case their graphs are loaded again."""
MAX_STOPGAP = 2
"""Nodes of a map that only bridged the wait for a saved graph: its own first, and the next."""


class Restarts:
    """`on_end` is told of each run that stops being the current one."""

    def __init__(
        self,
        first: Run,
        new_run: Callable[[], Run],
        on_end: Callable[[Run], None],
        counters: Counters,
    ) -> None:
        self.current = first
        self._new_run, self._on_end, self._counters = new_run, on_end, counters
        self._number = self._highest_number = 0
        self._shelved: dict[int, Run] = {}

    def prepare_for(self, update: Update, nodes: list[Node]) -> Iterator[Restart]:
        """Make the current run the one that the update belongs to. `nodes` have come already."""
        if update.shared_ids:
            self.current.cut_off(update.shared_ids)
        elif update.shared_ids == 0:
            own = next((n for n, run in self._shelved.items() if run.returns_with(update)), None)
            old = self.current
            if keep_old := own is None or old.resumed or old.intake.mapped_nodes > MAX_STOPGAP:
                self._shelved[self._number] = old
            yield self.restart(keep_old, nodes, own)
        elif self.current.began_in_doubt(update):
            yield self.restart(keep_old=False, nodes=nodes)

    def start_over(self) -> Restart:
        self._shelved.clear()
        return self.restart(keep_old=True)

    def restart(
        self, keep_old: bool, nodes: Iterable[Node] = (), number: int | None = None
    ) -> Restart:
        """Go on with the shelved run of that number, or else with a new one."""
        old, finished = self.current, None
        if not keep_old:
            self._counters.nodes -= old.intake.mapped_nodes
        elif old.intake.mapped_nodes:
            self._counters.resets += 1
            finished = old.state()
        self._on_end(old)
        if number is None:
            self._highest_number += 1
            self._number, self.current = self._highest_number, self._new_run()
        else:
            self._number, self.current = number, self._shelved.pop(number)
        self.current.intake.expect(nodes)
        largest = sorted(self._shelved.items(), key=lambda item: -item[1].intake.mapped_nodes)
        self._shelved = dict(largest[:MAX_SHELVED])
        return Restart(finished, self._number, frozenset(self._shelved))
