"""The scans that wait to be placed between nodes, thinned to those that can show anything new."""

from collections import OrderedDict, deque

from caerlsm_ros.core.geometry import Pose
from caerlsm_ros.placing.graph.node import MAX_WAITING
from caerlsm_ros.placing.mounts import MAX_MOUNTS
from caerlsm_ros.placing.scans.motion import apart
from caerlsm_ros.records.stamps import SECOND
from caerlsm_ros.records.types import LocatedScan

MIN_MOVE = 0.08
"""Metres by which a scan's points must have moved, by the odometry, to be worth a look."""
BLIND_PERIOD_NS = SECOND // 15
"""Without odometry, the time between looks that the scans alone can bridge."""
IDLE_PERIOD_NS = SECOND // 4
"""With odometry that stands, the time between looks."""
ODOMETRY_NS = 10 * SECOND
"""For how long after its scan has left the queue a node can ask for its odometry."""
PATIENCE_NS = SECOND // 5
"""How much longer than the last one the next node's pose may take, before scans go ahead of it."""


class ScanQueue:
    def __init__(self) -> None:
        self._newest_ns = self._lag_ns = 0
        self._scans: deque[LocatedScan] = deque(maxlen=2 * MAX_WAITING)
        self._last_kept: dict[str, tuple[int, Pose | None]] = {}
        self._odometry: OrderedDict[int, Pose] = OrderedDict()

    def add(self, located: LocatedScan) -> bool:
        """Take a scan whose pose is the odometry's or None, and say whether it was kept."""
        stamp_ns, frame_id, pose = located.scan.stamp_ns, located.scan.frame_id, located.pose
        self._newest_ns = stamp_ns
        if pose:
            self._odometry[stamp_ns] = pose
        if frame_id in self._last_kept:
            last_ns, last = self._last_kept[frame_id]
            moved = pose and last and apart(pose, last) >= MIN_MOVE
            if not moved and abs(stamp_ns - last_ns) < (
                IDLE_PERIOD_NS if pose else BLIND_PERIOD_NS
            ):
                return False
        elif len(self._last_kept) == MAX_MOUNTS:
            return False
        self._last_kept[frame_id] = stamp_ns, pose
        self._scans.append(located)
        oldest_ns = self._scans[0].scan.stamp_ns - ODOMETRY_NS
        while (
            self._odometry and not oldest_ns <= next(iter(self._odometry)) <= stamp_ns + ODOMETRY_NS
        ):
            self._odometry.popitem(last=False)
        return True

    def note_node(self, stamp_ns: int) -> None:
        """Note that a node's pose has come, which shows how far slam_toolbox lags the scans."""
        self._lag_ns = max(self._newest_ns - stamp_ns, 0)

    def clear(self) -> None:
        self._scans.clear()
        self._odometry.clear()

    def take_overdue(self) -> list[LocatedScan]:
        """Remove and return the scans that slam_toolbox must have passed over by now."""
        return self.take_until(self._newest_ns - self._lag_ns - PATIENCE_NS)

    def odometry_at(self, stamp_ns: int) -> Pose | None:
        return self._odometry.get(stamp_ns)

    def take_until(self, stamp_ns: int) -> list[LocatedScan]:
        """Remove and return the scans up to this stamp, in the order in which they came."""
        taken = []
        while self._scans and self._scans[0].scan.stamp_ns <= stamp_ns:
            taken.append(self._scans.popleft())
        return taken

    def put_back(self, scans: list[LocatedScan]) -> None:
        room = 2 * MAX_WAITING - len(self._scans)
        self._scans.extendleft(reversed(scans[max(len(scans) - room, 0) :]))
