"""A plain node for the player and the demo, and the pace at which they publish."""

import signal
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import rclpy
from rclpy.context import Context
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node


class Session:
    """A node that is spun only while its owner waits."""

    def __init__(self, node: Node) -> None:
        self.node = node
        self.executor = SingleThreadedExecutor(context=node.context)
        self.executor.add_node(node)

    def wait(self, condition: Callable[[], object], seconds: float) -> bool:
        """Spin until `condition` holds or time is up, and say whether it holds."""
        deadline = time.monotonic() + seconds
        while not condition():
            if time.monotonic() > deadline:
                return False
            self.executor.spin_once(timeout_sec=0.02)
        return True


@contextmanager
def open_session(name: str, namespace: str = "", ros_args: Sequence[str] = ()) -> Iterator[Session]:
    """Give a node in a context of its own, which leaves Ctrl-C to Python."""
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:  # as in a script's background job
        signal.signal(signal.SIGINT, signal.default_int_handler)
    context = Context()
    rclpy.init(args=list(ros_args), context=context)
    try:
        session = Session(
            Node(name, namespace=namespace, context=context, start_parameter_services=False)
        )
        try:
            yield session
        finally:
            session.executor.shutdown()
            session.node.destroy_node()
    finally:
        context.shutdown()


class Pace:
    """Maps recorded time to the wall clock, `rate` times as fast."""

    MAX_LAG = 0.5
    """Seconds. After a longer stall, go on from there rather than flood the subscribers."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._origin: tuple[int, float] | None = None

    def seconds_until(self, time_ns: int) -> float:
        now = time.monotonic()
        start_ns, started = self._origin = self._origin or (time_ns, now)
        remaining = started + (time_ns - start_ns) / 1e9 / self._rate - now
        if remaining < -self.MAX_LAG:
            self._origin = (time_ns, now)
        return max(remaining, 0.0)

    def wait_for(self, time_ns: int) -> None:
        time.sleep(self.seconds_until(time_ns))
