"""The one rule for telling that a clock has started over."""

SECOND = 1_000_000_000
JUMP_NS = SECOND
"""Stamps that go back by more than this mean that a bag or a simulator started over."""


class StampWatcher:
    """Follows the stamps of one stream, such as a laser's scans or a link of TF."""

    def __init__(self, tolerance_ns: int = JUMP_NS) -> None:
        self._tolerance_ns = tolerance_ns
        self._last_ns: int | None = None

    def jump_back_ns(self, stamp_ns: int) -> int:
        """Take the next stamp, and return by how much time jumped back to it, or 0."""
        back = 0 if self._last_ns is None else self._last_ns - stamp_ns
        self._last_ns = stamp_ns
        return back if back > self._tolerance_ns else 0
