"""A wall map whose nodes are tied to slam_toolbox's graph."""

import dataclasses
import math
from collections import deque
from typing import Protocol

import numpy as np

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import Floats, Ints, Pose, compose, transform, wrap
from caerlsm_ros.core.mapper import Mapper
from caerlsm_ros.core.scan import Scan
from caerlsm_ros.placing.graph.agreement import agrees
from caerlsm_ros.placing.graph.births import Birth
from caerlsm_ros.placing.graph.headings import recover_headings
from caerlsm_ros.placing.graph.lineage import Comparison
from caerlsm_ros.placing.graph.loose import carry_along
from caerlsm_ros.placing.graph.nodes import UNIT, NodeTable
from caerlsm_ros.placing.graph.snapshot import Snapshot
from caerlsm_ros.placing.graph.state import LOOSE, UNPAIRED, MapState

_RECENT_NODES = 6


class Observer(Protocol):
    """Is told all that the mapper is told."""

    def add_scan(self, key: int, scan: Scan, laser_pose: Pose, /) -> None: ...

    def update_poses(self, keys: Ints, laser_poses: Floats, /) -> None: ...

    def reset(self) -> None: ...


class GraphMap:
    """Graph ids get used again, so the mapper knows nodes by keys of our own."""

    def __init__(
        self, config: Config, observer: Observer | None, saved: MapState | None = None
    ) -> None:
        self.snapshot: Snapshot | None = None
        """The version of the graph that the map agrees with."""
        self.mapped = self.revision = 0
        self._observer = observer
        self._recent: deque[int] = deque(maxlen=_RECENT_NODES)
        self._highest_id = int(saved.graph.ids.max(initial=-1)) if saved else -1
        if saved is None:
            self.mapper, self.table = Mapper(config), NodeTable()
            return
        graph, self.mapped = saved.graph, len(saved.wall_map.poses)
        wall_map = dataclasses.replace(saved.wall_map, node_ids=np.arange(self.mapped))
        self.mapper, self.table = Mapper.from_snapshot(wall_map, config), NodeTable.restored(saved)
        if len(graph.snapshot_ids):
            poses = np.pad(graph.snapshot_positions, ((0, 0), (0, 1)), constant_values=np.nan)
            self.snapshot = Snapshot(graph.snapshot_stamp_ns, graph.snapshot_ids, poses)

    def state(self) -> MapState:
        return MapState(self.mapper.snapshot(), self.table.graph_state(self.snapshot))

    def place(self, birth: Birth, node_id: int) -> None:
        """Give a birth its id, and a row unless it has one."""
        if 0 <= node_id <= self._highest_id:
            self.loosen([node_id])
        self._highest_id = max(self._highest_id, node_id)
        if birth.row is None:
            birth.row = self.table.append(node_id, birth.stamp_ns, birth.pose)
            self.table.keep_segments(birth.row, birth.segments)
        self.table.rows["id"][birth.row] = node_id

    def merge(self, birth: Birth) -> None:
        """Add a placed birth's scan to the map, where its node now is."""
        assert birth.row is not None
        assert birth.scan is not None
        node = self.table.rows[birth.row]
        x, y, yaw = compose(node["pose"], birth.mount).tolist()
        self.mapper.add_scan(self.mapped, birth.scan, (x, y, yaw))
        if self._observer:
            self._observer.add_scan(self.mapped, birth.scan, (x, y, yaw))
        node["key"], node["mount"] = self.mapped, birth.mount
        self.table.keep_segments(birth.row, birth.segments)
        self._recent.append(birth.row)
        birth.merged = True
        self.mapped += 1
        self.revision += 1

    def fits(self, birth: Birth, steps: int) -> bool:
        """Say whether a birth agrees with the last nodes merged, the newest `steps` before it."""
        if not self._recent:
            return self.mapped == 0 and steps == 1
        recent = self.table.rows[list(self._recent)]
        known = transform(recent["pose"][:, None, None], UNIT * recent["segments"]).reshape(
            -1, 2, 2
        )
        path = [*recent["pose"][:, :2].tolist(), birth.place]
        *earlier, step = map(math.dist, path, path[1:])
        excess = min((abs(step - steps * other) for other in earlier), default=math.inf)
        return agrees(transform(birth.pose, birth.segments), known, excess)

    def loosen(self, node_ids: list[int]) -> int:
        """Untie nodes from the graph, and return how many there were."""
        named = np.isin(self.table.rows["id"], node_ids)
        self.table.rows["id"][named] = LOOSE
        return int(named.sum())

    def cut_off(self, first_id: int) -> None:
        """Loosen the nodes from this id on, which the graph is about to use again."""
        ids = self.table.rows["id"]
        ids[ids >= first_id] = LOOSE
        self._highest_id = min(self._highest_id, first_id - 1)
        if old := self.snapshot:
            kept = old.after(first_id - 1)
            self.snapshot = Snapshot(old.stamp_ns, old.ids[:kept], old.poses[:kept])

    def follow(
        self, snapshot: Snapshot, rows: list[int] | None, confirmed: bool
    ) -> tuple[int, bool]:
        """Put the nodes where the snapshot has them, looking at `rows` alone if the rest stayed.

        Returns how many nodes it no longer has, and whether any moved. If it is `confirmed`, the
        unpaired nodes are newer than it is.
        """
        old, self.snapshot = self.snapshot, snapshot
        gone, moved, turned = self._compare(snapshot, slice(None) if rows is None else rows)
        if rows is None and old and not moved:
            moved = Comparison(old, snapshot).moved
        if (moved or turned) and len(shifted := self._adjust(old or snapshot, snapshot, confirmed)):
            self._tell_mapper(shifted)
        return gone, moved

    def _compare(self, snapshot: Snapshot, rows: slice | list[int]) -> tuple[int, bool, bool]:
        """Loosen and count the nodes that are gone; say whether others moved, or turned."""
        nodes = self.table.rows
        ids = nodes["id"][rows]
        at = snapshot.find(ids)
        gone = (at < 0) & (ids >= 0) & (ids <= snapshot.top)
        nodes["id"][rows] = np.where(gone, LOOSE, ids)
        change = (snapshot.poses[at] - nodes["pose"][rows])[at >= 0]
        turned = (np.abs(wrap(np.nan_to_num(change[:, 2]))) > 1e-9).any()
        return int(gone.sum()), bool(change[:, :2].any()), bool(turned)

    def _adjust(self, old: Snapshot, new: Snapshot, confirmed: bool) -> Ints:
        """Move the table's nodes, and return the rows of the mapped ones that moved."""
        nodes = self.table.rows
        ids, merged, before = nodes["id"], nodes["key"] >= 0, nodes["pose"].copy()
        at = new.find(ids)
        live = np.flatnonzero(at >= 0)
        live = live[np.argsort(ids[live], kind="stable")]
        after = before.copy()
        after[live] = new.poses[at[live]]
        unmoved = (after[:, :2] == nodes["birth"][:, :2]).all(axis=1)
        self.table.begin_epoch(unmoved & (ids != 0) & ((at >= 0) | (ids == UNPAIRED)))
        in_graph = nodes if np.array_equal(live, np.arange(len(nodes))) else nodes[live]
        after[live, 2] = recover_headings(in_graph, after[live])
        loose = merged & (at < 0) & ~(confirmed & (ids == UNPAIRED))
        if loose.any():
            rows = np.flatnonzero(loose)
            after[rows] = carry_along(rows, merged & (at >= 0), before, after, old, new)
        nodes["pose"] = after
        return np.flatnonzero(merged & (after != before).any(axis=1))

    def _tell_mapper(self, rows: Ints) -> None:
        nodes = self.table.rows
        keys = nodes["key"][rows].astype(np.int64)
        lasers = compose(nodes["pose"][rows], nodes["mount"][rows])
        self.mapper.update_poses(keys, lasers)
        if self._observer:
            self._observer.update_poses(keys, lasers)
        self.revision += 1
