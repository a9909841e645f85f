"""Extraction alone, for those who look at a scan's segments before they merge them, or instead."""

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import Floats
from caerlsm_ros.core.native.engine import Engine
from caerlsm_ros.core.scan import Scan


class ExtractedScan(Scan):
    """A scan with its segments. A mapper with the same settings does not extract them again."""

    config: Config
    rows: Floats
    """(K, 5): x1, y1, x2, y2 in the laser's frame, and the number of scan points."""

    @property
    def segments(self) -> Floats:
        return self.rows[:, :4]


class Extractor:
    """Keeps the beams' directions from one scan to the next. It never waits for a mapper."""

    def __init__(self, config: Config) -> None:
        self._config, self._engine = config, Engine(config)

    def extract(self, scan: Scan) -> ExtractedScan:
        rows = self._engine.extract(scan)
        rows.flags.writeable = False  # the compiled code trusts them
        extracted = object.__new__(ExtractedScan)
        vars(extracted).update(vars(scan), config=self._config, rows=rows)
        return extracted


def extract_segments(scan: Scan, config: Config) -> Floats:
    """Return the segments (K, 4) that a mapper would take from a scan, in the laser's frame."""
    return Extractor(config).extract(scan).segments.copy()
