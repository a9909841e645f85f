"""The scans that wait to be placed between nodes, thinned to those that can show anything new."""

import math
from collections import OrderedDict, deque

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import Pose
from caerlsm_ros.placing.graph.between_nodes.leg import REST_DISTANCE, REST_NS
from caerlsm_ros.placing.graph.node import MAX_WAITING
from caerlsm_ros.placing.mounts import MAX_MOUNTS
from caerlsm_ros.placing.scans.motion import LEVER, STILL, apart, step_between
from caerlsm_ros.placing.scans.pacing import Spacing
from caerlsm_ros.records.stamps import SECOND
from caerlsm_ros.records.types import LocatedScan

BLIND_PERIOD_NS = SECOND // 15
"""Without odometry, the time between scans that matching alone can bridge."""
ODOMETRY_NS = 10 * SECOND
"""For how long after its scan has left the queue a node can ask for its odometry."""
STALE_NS = 60 * SECOND
"""How much later than the last one a node may come, and still find the scans on its way."""
PATIENCE_NS = SECOND // 5
"""How much longer than the last one the next node's pose may take, before scans go ahead of it."""


class Thinning:
    """Keeps those of a lidar's scans that the odometry makes keyframes of, and some at rest."""

    def __init__(self, config: Config) -> None:
        self.travels = False
        self._spacing = Spacing(config)
        self._checked_ns = -(2**63)
        self._checked: Pose | None = None
        self._step = STILL

    def keeps(self, stamp_ns: int, odometry: Pose | None) -> bool:
        keeps = odometry is not None and self._spacing.take(odometry)
        if abs(stamp_ns - self._checked_ns) >= (REST_NS if odometry else BLIND_PERIOD_NS):
            before, self._checked, self._checked_ns = self._checked, odometry, stamp_ns
            if not (odometry and before):
                self.travels = False
                return True
            # Odometry that goes back and forth is noise, however large.
            last, self._step = self._step, step_between(before, odometry)
            x, y, turn = self._step
            goes_on = x * last[0] + y * last[1] >= 0.0
            self.travels = goes_on and math.hypot(x, y) > REST_DISTANCE / 2
            turns = turn * last[2] >= 0.0 and abs(turn) * LEVER > REST_DISTANCE / 2
            keeps |= apart(odometry, before) < REST_DISTANCE or not (self.travels or turns)
        return keeps


class ScanQueue:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._newest_ns = self._lag_ns = 0
        self._scans: deque[LocatedScan] = deque(maxlen=2 * MAX_WAITING)
        self._lidars: dict[str, Thinning] = {}
        self._odometry: OrderedDict[int, Pose] = OrderedDict()

    def add(self, located: LocatedScan) -> bool:
        """Take a scan whose pose is the odometry's or None, and say whether to go ahead.

        A robot that travels will soon have its next node, so its scans can wait for that.
        """
        stamp_ns, frame_id, pose = located.scan.stamp_ns, located.scan.frame_id, located.pose
        self._newest_ns = stamp_ns
        if pose:
            self._odometry[stamp_ns] = pose
        if frame_id not in self._lidars and len(self._lidars) < MAX_MOUNTS:
            self._lidars[frame_id] = Thinning(self._config)
        lidar = self._lidars.get(frame_id)
        if is_kept := bool(lidar and lidar.keeps(stamp_ns, pose)):
            self._scans.append(located)
        self._forget_stale()
        return is_kept and not self._lidars[frame_id].travels

    def note_node(self, stamp_ns: int) -> None:
        """Note that a node's pose has come, which shows how far slam_toolbox lags the scans."""
        self._lag_ns = max(self._newest_ns - stamp_ns, 0)

    def clear(self) -> None:
        self._scans.clear()
        self._odometry.clear()

    def odometry_at(self, stamp_ns: int) -> Pose | None:
        return self._odometry.get(stamp_ns)

    def take_overdue(self) -> list[LocatedScan]:
        """Remove and return the scans that slam_toolbox must have passed over by now."""
        return self.take_until(self._newest_ns - self._lag_ns - PATIENCE_NS)

    def take_until(self, stamp_ns: int) -> list[LocatedScan]:
        """Remove and return the scans up to this stamp, in the order in which they came."""
        taken = []
        while self._scans and self._scans[0].scan.stamp_ns <= stamp_ns:
            taken.append(self._scans.popleft())
        return taken

    def put_back(self, scans: list[LocatedScan]) -> None:
        room = 2 * MAX_WAITING - len(self._scans)
        self._scans.extendleft(reversed(scans[max(len(scans) - room, 0) :]))

    def _forget_stale(self) -> None:
        """Nobody takes the scans while slam_toolbox is absent, or has stopped."""
        newest_ns, odometry = self._newest_ns, self._odometry
        self.take_until(newest_ns - self._lag_ns - STALE_NS)
        oldest_ns = (self._scans[0].scan.stamp_ns if self._scans else newest_ns) - ODOMETRY_NS
        while odometry and not oldest_ns <= next(iter(odometry)) <= newest_ns + ODOMETRY_NS:
            odometry.popitem(last=False)
