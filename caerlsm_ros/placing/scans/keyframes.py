"""Turns scans with rough poses, or with none, into the keyframes to merge. It needs no graph."""

from collections import defaultdict
from collections.abc import Callable

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.walls import WallMap
from caerlsm_ros.placing.scans.aligner import Aligner
from caerlsm_ros.placing.scans.anchor import Shift
from caerlsm_ros.placing.scans.logs import LogJudge
from caerlsm_ros.placing.scans.pacing import Spacing
from caerlsm_ros.placing.scans.pending import PendingScan
from caerlsm_ros.records.types import Keyframe, LocatedScan, Mount


class KeyframeSelector:
    """One for each map. A Shift among its results moves all the keyframes before it.

    `saved` is the map that they will be merged into, if that was resumed.
    """

    def __init__(
        self,
        config: Config,
        warn: Callable[[str], None] = lambda _: None,
        saved: WallMap | None = None,
    ) -> None:
        self._warn = warn
        self._spacings: dict[str, Spacing] = defaultdict(lambda: Spacing(config))
        aligns = config.align or config.pose_source == "scans"
        self._aligner = Aligner(config, warn, saved) if aligns else None
        self._judge = LogJudge(config)

    def place(self, located: LocatedScan, mount: Mount) -> list[Keyframe | Shift]:
        """Take every scan. Some come back later, or from `finish`."""
        stamped, pose, judge = located.scan, located.pose, self._judge
        scan = stamped.scan.mirrored() if mount.upside_down else stamped.scan
        pending = PendingScan(stamped.stamp_ns, scan, mount.pose, located.odometry or pose, pose)
        if self._aligner is None or judge.drifts is False:
            return self._as_given(stamped.frame_id, pending)
        aligned = self._aligner.add(stamped.frame_id, pending, located.drifts)
        if located.drifts is not None or judge.drifts or pose is None:
            return aligned
        judge.as_given += self._as_given(stamped.frame_id, pending)
        judge.aligned += aligned
        if aligned:
            judge.compare(pending, pose, self._aligner)
        return self._verdict()

    def finish(self) -> list[Keyframe | Shift]:
        """Return what is still held back, since no more scans will come."""
        if self._judge.as_given:
            self._judge.decide()
            return self._verdict()
        return self._aligner.finish() if self._aligner else []

    def _as_given(self, frame: str, pending: PendingScan) -> list[Keyframe | Shift]:
        if pending.given is None or not self._spacings[frame].take(pending.given):
            return []
        return [Keyframe(pending.stamp_ns, pending.given, pending.mount, pending.scan)]

    def _verdict(self) -> list[Keyframe | Shift]:
        if self._judge.drifts:
            self._warn("The log's poses drift, so they serve only as first guesses for the scans")
        elif self._judge.drifts is False:
            self._aligner = None
        return self._judge.release()
