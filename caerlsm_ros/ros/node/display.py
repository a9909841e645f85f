"""Publishes the walls from a thread of its own whenever they change, with any rooms and doors."""

import time

from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.plan.parts import FloorPlan
from caerlsm_ros.ros import qos
from caerlsm_ros.ros.node.inputs import LOG_PERIOD
from caerlsm_ros.ros.node.markers import Insert, serialise_walls
from caerlsm_ros.ros.node.parameters import Parameters
from caerlsm_ros.ros.node.plan_topics import REST_PER_WORK, PlanTopics
from caerlsm_ros.ros.node.room_markers import serialise_plan
from caerlsm_ros.ros.node.worker import Worker


class Display:
    def __init__(self, node: Node, pipeline: Pipeline, parameters: Parameters) -> None:
        self.walls = 0
        self.seconds = 0.0
        self._logger, self._pipeline, self._parameters = node.get_logger(), pipeline, parameters
        self._publisher = node.create_publisher(MarkerArray, "~/markers", qos.LATCHED)
        self._published = b""
        self._revision = pipeline.revision
        self._rooms = Insert()
        self._worker = Worker(self._publish, self._log_failure)
        self._plan = PlanTopics(node, pipeline, self._wants_rooms, self._draw_rooms)
        self.redraw()

    def redraw(self) -> None:
        self._worker.wake()

    def redraw_if_changed(self) -> None:
        if self._revision != self._pipeline.revision:
            self._revision = self._pipeline.revision
            self.redraw()

    def refresh_plan(self) -> None:
        """On the node's thread: it may replace a publisher, which a waiting executor dies of."""
        self._plan.poll()

    def close(self) -> None:
        self._plan.close()
        self._worker.stop()

    def _wants_rooms(self) -> bool:
        return self._parameters.node.show_rooms and self._publisher.get_subscription_count() > 0

    def _draw_rooms(self, plan: FloorPlan) -> None:
        self._rooms = serialise_plan(plan, self._parameters.mapper.map_frame)
        self.redraw()

    def _publish(self) -> float:
        started, settings = time.thread_time(), self._parameters.node
        walls = self._pipeline.mapper.walls()
        rooms = self._rooms if settings.show_rooms else Insert()
        message = serialise_walls(walls, self._parameters.mapper.map_frame, settings, rooms)
        if message != self._published:
            self._publisher.publish(message)
        self._published, self.walls = message, len(walls)
        self.seconds = time.thread_time() - started
        return max(settings.publish_period, REST_PER_WORK * self.seconds)

    def _log_failure(self, error: Exception) -> None:
        self._logger.error(f"Cannot publish the walls: {error}", throttle_duration_sec=LOG_PERIOD)
