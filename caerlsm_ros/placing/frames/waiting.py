"""Holds scans back, in their order, until TF has got to their time."""

from collections import deque
from collections.abc import Iterator

from caerlsm_ros.core.geometry import Pose
from caerlsm_ros.placing.frames.chains import Chains, Poses
from caerlsm_ros.placing.frames.lasers import Laser
from caerlsm_ros.placing.frames.lookup import Buffer
from caerlsm_ros.placing.frames.timing import Arrival
from caerlsm_ros.placing.frames.tree import Route
from caerlsm_ros.records.messages import mount_record
from caerlsm_ros.records.stamps import SECOND

MAX_WAIT_NS = 30 * SECOND
MAX_GUESS_WAIT_NS = SECOND
"""How long a running robot's scan waits for odometry, which it can do without."""
MAX_WAITING = 2000


class WaitingScans:
    def __init__(self, buffer: Buffer) -> None:
        self._buffer = buffer
        self._queue: deque[tuple[Laser, Arrival]] = deque()

    def add(self, laser: Laser, arrival: Arrival) -> None:
        self._queue.append((laser, arrival))

    def take_all(self) -> deque[tuple[Laser, Arrival]]:
        taken, self._queue = self._queue, deque()
        return taken

    def take_due(self, chains: Chains, is_offline: bool) -> Iterator[tuple[Laser, Arrival]]:
        """Give the scans that waiting would not help. Offline, a delay costs nothing."""
        while self._queue and self._is_due(chains, is_offline):
            yield self._queue.popleft()

    def _is_due(self, chains: Chains, is_offline: bool) -> bool:
        (laser, arrival), route = self._queue[0], chains.route
        links, timing = route.links + laser.links if route else laser.links, laser.timing
        if timing.clock.is_on_trial:
            timing.clock.try_offset(
                lambda stamp: self._buffer.reaches(links, stamp),
                lambda stamp: self._laser_pose(links, stamp),
            )
        is_on_trial = is_offline and timing.clock.is_on_trial
        is_unsure = not laser.mount or timing.clock.is_measuring or is_on_trial
        can_tell = not is_unsure and (route or chains.poses is not Poses.MAP)
        if can_tell and self._buffer.reaches(links, timing.time_of(arrival)):
            return True
        newest_laser, newest = self._queue[-1]
        waited = newest.arrival_ns - arrival.arrival_ns
        if waited > MAX_WAIT_NS or len(self._queue) > MAX_WAITING:
            return True
        if waited <= MAX_GUESS_WAIT_NS or not can_tell:
            return False
        is_patient = chains.poses is Poses.MAP or (is_offline and chains.poses is Poses.ODOMETRY)
        # If TF has got to a later scan's time, this one's stamp is wild.
        is_wild = newest_laser is laser and self._buffer.reaches(links, timing.time_of(newest))
        return is_wild or not is_patient

    def _laser_pose(self, links: Route, stamp: int) -> Pose | None:
        """An upside-down laser moves as its mirror image would."""
        value = self._buffer.at(links, stamp)
        if value is None:
            return None
        mount = mount_record("", *value)
        x, y, yaw = mount.pose
        return (x, -y, -yaw) if mount.upside_down else mount.pose
