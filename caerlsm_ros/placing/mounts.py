"""Where each laser sits on the base."""

from caerlsm_ros.core.config import Config
from caerlsm_ros.records.types import Mount

MAX_MOUNTS = 64


class Mounts:
    def __init__(self, config: Config) -> None:
        self._given = None
        if config.laser_mount:
            x, y, yaw = config.laser_mount
            self._given = Mount("", (x, y, yaw))
        self._known: dict[str, Mount] = {}

    def add(self, mount: Mount) -> None:
        self._known[mount.frame_id] = mount
        if len(self._known) > MAX_MOUNTS:
            del self._known[next(iter(self._known))]

    def of(self, frame_id: str) -> Mount | None:
        return self._known.get(frame_id) or self._given
