"""When the node saves: on request, on a timer, after a reset and at shutdown."""

import time

from rclpy.node import Node

from caerlsm_ros.files.errors import FileError
from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.ros.node.inputs import LOG_PERIOD
from caerlsm_ros.ros.node.map_file import MapFile
from caerlsm_ros.ros.node.worker import Worker

RETRY_PERIOD = 10.0


class Saver:
    """Takes the state on the caller's thread, and writes it on another unless told to wait."""

    def __init__(self, node: Node, pipeline: Pipeline, file: MapFile) -> None:
        self.file = file
        self.error = ""
        """Why the last save failed, if it did."""
        self.seconds = 0.0
        self._logger, self._pipeline = node.get_logger(), pipeline
        self._saved_revision = pipeline.revision
        self._saved_at = time.monotonic()
        self._worker = Worker(self._write, self._log_failure)

    def save_now(self) -> None:
        """Save and wait, or raise FileError."""
        self._offer()
        self._write()

    def save_if_due(self, period: float) -> None:
        """Start a save if the file holds a finished map, or is `period` seconds out of date."""
        waited = time.monotonic() - self._saved_at
        if self.error:
            due = waited >= min(period or RETRY_PERIOD, RETRY_PERIOD)
        else:
            due = self.file.has_retired or (self._is_stale() and 0.0 < period <= waited)
        if due:
            self._offer()
            self._worker.wake()

    def close(self) -> None:
        """Save what is unsaved, or raise FileError."""
        self._worker.stop()
        if self.error or self._is_stale():
            self._offer()
        self._write()

    def _is_stale(self) -> bool:
        return self._pipeline.revision != self._saved_revision

    def _offer(self) -> None:
        self._saved_at = time.monotonic()
        self.file.offer(self._pipeline.state())
        self._saved_revision = self._pipeline.revision  # only now, since that may have failed

    def _write(self) -> float:
        started = time.perf_counter()
        try:
            self.file.write()
        except FileError as error:
            self.error = str(error)
            raise
        self.error, self.seconds = "", time.perf_counter() - started
        return 0.0

    def _log_failure(self, error: Exception) -> None:
        self.error = str(error)
        self._logger.error(f"Cannot save the map: {error}", throttle_duration_sec=LOG_PERIOD)
