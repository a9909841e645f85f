"""Notices that the scans' stamps have started over, once for all the lasers."""

from collections import defaultdict

from caerlsm_ros.placing.mounts import MAX_MOUNTS
from caerlsm_ros.records.stamps import StampWatcher


class LaserWatcher:
    def __init__(self) -> None:
        self._watchers: dict[str, StampWatcher] = defaultdict(StampWatcher)

    def jump_back_ns(self, frame_id: str, stamp_ns: int) -> int:
        watcher = self._watchers[frame_id]
        back_ns = watcher.jump_back_ns(stamp_ns)
        if back_ns or len(self._watchers) > MAX_MOUNTS:  # the other lasers will jump too
            self._watchers.clear()
            self._watchers[frame_id] = watcher
        return back_ns
