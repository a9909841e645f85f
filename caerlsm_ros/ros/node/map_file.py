"""The node's saved map, and the rules that keep it from ever destroying another."""

import itertools
import threading
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path

from caerlsm_ros.files.atomic import check_writable
from caerlsm_ros.files.errors import reading
from caerlsm_ros.maps.saved_map import load_state, save_state
from caerlsm_ros.placing.trajectory.state import MapState

MAX_RETIRED = 8


class MapFile:
    """`offer` and `retire` are quick; `write` does the work, on any thread. Raises FileError."""

    def __init__(self, name: str, tell: Callable[[str], None]) -> None:
        self.path = Path(name).expanduser().absolute()
        check_writable(self.path)
        self._tell = tell
        self._ours = self._fingerprint()
        self._offered: deque[MapState] = deque(maxlen=1)
        self._retired: deque[MapState] = deque()
        self._writing = threading.Lock()

    @property
    def has_retired(self) -> bool:
        return bool(self._retired)

    def load(self) -> MapState | None:
        """Return the map that is in the file, if there is a file."""
        return load_state(self.path) if self._ours else None

    def offer(self, state: MapState) -> None:
        """Make this the map that the next `write` saves."""
        self._offered.append(state)

    def retire(self, state: MapState) -> None:
        """Have the next `write` keep this finished map under a name of its own."""
        if len(self._retired) < MAX_RETIRED:
            self._retired.append(state)
        else:
            self._tell(f"Dropped a finished map: {MAX_RETIRED} earlier ones are still unsaved")

    def write(self) -> None:
        """Write the retired maps, and only then the offered one over what may be one of them."""
        with self._writing:
            state = self._offered.pop() if self._offered else None
            while self._retired:
                archive = self._unused_name()
                save_state(self._retired[0], archive)
                self._retired.popleft()
                self._tell(f"Kept the previous map as {archive}")
            if state is not None:
                self._step_aside_if_replaced()
                save_state(state, self.path)
                self._ours = self._fingerprint()

    def _step_aside_if_replaced(self) -> None:
        if self._fingerprint() not in (None, self._ours):
            taken, self.path = self.path, self._unused_name()
            self._tell(f"Something else wrote {taken}; leaving it, and saving to {self.path}")

    def _fingerprint(self) -> tuple[int, int] | None:
        with reading(self.path):
            if not self.path.exists():
                return None
            status = self.path.stat()
        return status.st_size, status.st_mtime_ns

    def _unused_name(self) -> Path:
        stem = f"{self.path.stem}-{time.strftime('%Y%m%d-%H%M%S')}"
        stems = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
        return next(path for path in map(self.path.with_stem, stems) if not path.exists())
