"""A log does not say whether its poses are raw odometry or were corrected. Its scans do."""

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import Pose
from caerlsm_ros.core.surfaces import Surfaces
from caerlsm_ros.placing.scans.aligner import Aligner
from caerlsm_ros.placing.scans.anchor import Shift
from caerlsm_ros.placing.scans.motion import advanced
from caerlsm_ros.placing.scans.pending import PendingScan
from caerlsm_ros.records.types import Keyframe

MAX_HELD = 5000
"""Keyframes after which poses that have fitted so far are trusted for good."""
MAX_LOSS = 0.09
"""Of fit. Corrected logs lose up to half of this against aligned poses, and raw ones more."""
MAX_DOUBLING = 1.3
"""Surface as given, over surface as aligned: slow drift shows only where the robot returns."""
MIN_COMPARED = 50


class LogJudge:
    """Holds a log's keyframes, both as given and as aligned, until it can choose."""

    def __init__(self, config: Config) -> None:
        self.drifts = True if config.pose_source == "scans" else None
        self.as_given: list[Keyframe | Shift] = []
        self.aligned: list[Keyframe | Shift] = []
        self._surfaces = Surfaces(config.max_range)
        self._loss, self._count, self._is_doubled = 0.0, 0, False

    def compare(self, pending: PendingScan, given: Pose, aligner: Aligner) -> None:
        """Take a scan that was just aligned, and see how it would have fitted as given."""
        laser = advanced(given, pending.mount)
        if len(self._surfaces):
            self._count += 1
            loss = aligner.fit - self._surfaces.fit(pending.scan, laser)
            self._loss += (loss - self._loss) / self._count
        self._surfaces.add_scan(pending.scan, laser)
        self._is_doubled = len(self._surfaces) > MAX_DOUBLING * len(aligner.surfaces)
        if self._count >= (MIN_COMPARED if self._seems_to_drift else MAX_HELD):
            self.decide()

    @property
    def _seems_to_drift(self) -> bool:
        return self._is_doubled or self._loss > MAX_LOSS

    def decide(self) -> None:
        self.drifts = self._seems_to_drift
        self._surfaces.clear()

    def release(self) -> list[Keyframe | Shift]:
        """Return the keyframes so far, once it has chosen."""
        if self.drifts is None:
            return []
        chosen = self.aligned if self.drifts else self.as_given
        self.as_given, self.aligned = [], []
        return chosen
