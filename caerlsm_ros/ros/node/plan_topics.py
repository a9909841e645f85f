"""Makes the floor plan and the grid on a thread of their own, and only while someone listens."""

import array
import threading
import time
from collections.abc import Callable
from typing import Any

from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from std_msgs.msg import String

from caerlsm_ros.core.walls import WallMap
from caerlsm_ros.maps.formats.geojson import geojson_text
from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.plan import floor_plan, grid
from caerlsm_ros.plan.parts import FloorPlan
from caerlsm_ros.ros import qos
from caerlsm_ros.ros.node.inputs import LOG_PERIOD
from caerlsm_ros.ros.node.worker import Worker

SHORTEST_REST = 1.0
REST_PER_WORK = 12.0
"""However large the map, this takes at most a tenth of a core, with what DDS adds to send it."""


class _OnDemand:
    """A latched topic that never hands a new subscriber an outdated message."""

    def __init__(self, node: Node, kind: type, topic: str) -> None:
        self._node, self._lock = node, threading.Lock()
        self._advertise = lambda: node.create_publisher(kind, topic, qos.LATCHED)
        self._publisher = self._advertise()
        self._latched = False
        self.revision: int | None = None
        """Of the map from which the last message was made, or was to be made."""

    def is_due(self, revision: int) -> bool:
        """Tell whether a subscriber lacks this revision. Call it on the node's thread."""
        if self.revision == revision:
            return False
        if self._publisher.get_subscription_count():
            return True
        # Only a new publisher forgets what was latched. The scans must not wait for the lock.
        if self._latched and self._lock.acquire(blocking=False):
            try:
                self._node.destroy_publisher(self._publisher)
                self._publisher, self._latched = self._advertise(), False
            finally:
                self._lock.release()
        return False

    def publish(self, message: Any) -> None:
        with self._lock:
            self._publisher.publish(message)
            self._latched = True


class PlanTopics:
    """Publishes ~/plan and ~/map, and gives each plan to `draw` while `is_drawn()`."""

    def __init__(
        self,
        node: Node,
        pipeline: Pipeline,
        is_drawn: Callable[[], bool],
        draw: Callable[[FloorPlan], None],
    ) -> None:
        self._node, self._pipeline, self._is_drawn, self._draw = node, pipeline, is_drawn, draw
        self._plan = _OnDemand(node, String, "~/plan")
        self._grid = _OnDemand(node, OccupancyGrid, "~/map")
        self._drawn: int | None = None
        self._due = (False, False, False)
        self._worker = Worker(self._publish, self._log_failure)

    def poll(self) -> None:
        revision = self._pipeline.revision
        drawing = self._drawn != revision and self._is_drawn()
        self._due = self._plan.is_due(revision), drawing, self._grid.is_due(revision)
        if any(self._due):
            self._worker.wake()

    def close(self) -> None:
        self._worker.stop()

    def _publish(self) -> float:
        started, revision = time.thread_time(), self._pipeline.revision
        text, drawing, cells = self._due
        if not (text or drawing or cells):
            return 0.0
        # Noted first, so that a map which fails is not tried again until it changes.
        self._plan.revision = revision if text else self._plan.revision
        self._grid.revision = revision if cells else self._grid.revision
        self._drawn = revision if drawing else self._drawn
        try:
            wall_map = self._pipeline.mapper.snapshot()
            plan = floor_plan(wall_map) if text or drawing else FloorPlan()
            if text:
                frame = wall_map.config.map_frame
                self._plan.publish(String(data=geojson_text(wall_map.walls, plan, frame)))
            if drawing:
                self._draw(plan)
            if cells:
                self._grid.publish(self._grid_message(wall_map))
        except Exception as error:  # here, so that a failure too is followed by a rest
            self._log_failure(error)
        return max(SHORTEST_REST, REST_PER_WORK * (time.thread_time() - started))

    def _grid_message(self, wall_map: WallMap) -> OccupancyGrid:
        made, message = grid.occupancy_grid(wall_map), OccupancyGrid()
        message.header.frame_id = wall_map.config.map_frame
        message.header.stamp = message.info.map_load_time = self._node.get_clock().now().to_msg()
        message.info.resolution = grid.RESOLUTION
        message.info.height, message.info.width = made.cells.shape
        message.info.origin.position.x, message.info.origin.position.y = made.origin
        message.data = array.array("b", made.cells.tobytes())
        return message

    def _log_failure(self, error: Exception) -> None:
        text = f"Cannot publish the floor plan or the grid: {error}"
        self._node.get_logger().error(text, throttle_duration_sec=LOG_PERIOD)
