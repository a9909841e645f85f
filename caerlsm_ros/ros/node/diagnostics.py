"""The node's report on /diagnostics."""

import time
from collections import Counter

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node


class Diagnostics:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._name = f"{node.get_namespace().rstrip('/')}/{node.get_name()}".lstrip("/")
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 1)
        self._counted: Counter[str] = Counter()
        self._counted_at = time.monotonic()

    def rates(self, received: Counter[str]) -> dict[str, float]:
        """Return messages a second of wall time on each topic, since the last call."""
        now = time.monotonic()
        span = max(now - self._counted_at, 1e-3)
        rates = {topic: (count - self._counted[topic]) / span for topic, count in received.items()}
        self._counted, self._counted_at = received.copy(), now
        return rates

    def publish(self, values: dict[str, object], *, warning: str, error: str) -> None:
        status = DiagnosticStatus(
            name=f"{self._name}: wall map",
            hardware_id="none",
            level=DiagnosticStatus.OK,
            message=error or warning or "OK",
            values=[KeyValue(key=key, value=_text(value)) for key, value in values.items()],
        )
        if error or warning:
            status.level = DiagnosticStatus.ERROR if error else DiagnosticStatus.WARN
        message = DiagnosticArray(status=[status])
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)


def _text(value: object) -> str:
    return f"{value:.1f}" if isinstance(value, float) else str(value)
