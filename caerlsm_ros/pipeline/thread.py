"""Runs a pipeline on a thread of its own, so that whoever takes the scans never waits for it."""

import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.records.types import Record

BEHIND = 2.0
"""Seconds. A scan that has waited for longer is mapped only if it becomes a node."""
MAX_BATCHES = 2000
T = TypeVar("T")


class PipelineThread:
    """Use it from one thread. Records and jobs are done in the order in which they were given.

    `on_error` gets what a record or a job raised, on the pipeline's thread, which goes on.
    """

    def __init__(self, pipeline: Pipeline, on_error: Callable[[Exception], None]) -> None:
        self._pipeline, self._on_error = pipeline, on_error
        self._batch: list[Record] = []
        self._jobs: queue.Queue[Callable[[], object] | None] = queue.Queue(MAX_BATCHES)
        self._slowest = 0.0
        self._thread = threading.Thread(target=self._run, name="caerlsm-pipeline", daemon=True)
        self._thread.start()

    def feed(self, record: Record) -> None:
        """Hold a record until the next `flush`: waking the thread costs more than most records."""
        self._batch.append(record)

    def flush(self) -> None:
        if self._batch:
            batch, self._batch, given = self._batch, [], time.monotonic()
            self._jobs.put(lambda: self._feed(batch, given))

    def submit(self, job: Callable[[], object]) -> None:
        """Have something done that needs the pipeline to stand still, such as taking its state."""
        self.flush()
        self._jobs.put(job)

    def call(self, job: Callable[[], T]) -> T:
        """Do as `submit` does, but wait for the result, or raise what the job raised."""
        result: Future[T] = Future()

        def run() -> None:
            try:
                result.set_result(job())
            except Exception as error:
                result.set_exception(error)

        self.submit(run)
        return result.result()

    def take_slowest(self) -> float:
        """Return the most seconds that one record has taken since the last call."""
        slowest, self._slowest = self._slowest, 0.0
        return slowest

    def stop(self) -> None:
        """Wait until all is done. The pipeline then belongs to the caller again."""
        self.flush()
        self._jobs.put(None)
        self._thread.join()

    def _feed(self, batch: list[Record], given: float) -> None:
        now = time.monotonic()
        for record in batch:
            try:
                self._pipeline.feed(record, hurried=now - given > BEHIND)
            except Exception as error:
                self._on_error(error)
            started, now = now, time.monotonic()
            self._slowest = max(self._slowest, now - started)

    def _run(self) -> None:
        while job := self._jobs.get():
            try:
                job()
            except Exception as error:
                self._on_error(error)
