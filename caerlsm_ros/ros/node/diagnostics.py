"""The node's report on /diagnostics."""

import dataclasses
import time
from collections import Counter

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.ros.node.sources import GRAPH_MARKERS, POSE, SCAN, Sources


class Diagnostics:
    def __init__(self, node: Node, pipeline: Pipeline, sources: Sources) -> None:
        self._node, self._pipeline, self._sources = node, pipeline, sources
        self._name = f"{node.get_namespace().rstrip('/')}/{node.get_name()}".lstrip("/")
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 1)
        self._counted: Counter[str] = Counter()
        self._counted_at = time.monotonic()

    def publish(self, figures: dict[str, object], *, warning: str, error: str) -> None:
        """Report what has come and what became of it, and then `figures`."""
        values = {**self._counts(), **figures}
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

    def _counts(self) -> dict[str, object]:
        inputs, now = self._sources.inputs, time.monotonic()
        received, span = inputs.received, max(now - self._counted_at, 1e-3)
        recent = received - self._counted
        self._counted, self._counted_at = received.copy(), now
        counters = dataclasses.asdict(self._pipeline.counters)
        del counters["poses"]  # less than what came
        explained = self._pipeline.fit.explained
        return {
            "pose_source": self._pipeline.source,
            "explained": "" if explained is None else f"{explained:.2f}",
            "scans": received[SCAN],
            "scan_rate_hz": recent[SCAN] / span,
            "poses": received[POSE],
            "pose_rate_hz": recent[POSE] / span,
            "graphs": received[GRAPH_MARKERS],
            **counters,
            "bad_messages": inputs.dropped.total(),
            "scans_without_tf": self._sources.lidars.locator.missed,
        }


def _text(value: object) -> str:
    return f"{value:.1f}" if isinstance(value, float) else str(value)
