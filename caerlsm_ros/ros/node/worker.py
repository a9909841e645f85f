"""A thread for slow jobs, so that the callbacks which take scans never wait for them."""

import threading
from collections.abc import Callable


class Worker:
    """Runs `job` after each `wake()`; wakes that come while it is busy share one run.

    The job returns the seconds to rest before the next run.
    """

    def __init__(self, job: Callable[[], float], on_error: Callable[[Exception], None]) -> None:
        self._job, self._on_error = job, on_error
        self._woken, self._stopped = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def wake(self) -> None:
        self._woken.set()

    def stop(self) -> None:
        """Wait for a running job, and start no other."""
        self._stopped.set()
        self._woken.set()
        self._thread.join()

    def _run(self) -> None:
        while self._woken.wait():
            self._woken.clear()
            if self._stopped.is_set():
                return
            try:
                self._stopped.wait(self._job())
            except Exception as error:
                self._on_error(error)
