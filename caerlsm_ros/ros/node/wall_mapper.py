"""The ROS 2 node: topics into a Pipeline, and its map out to markers and a file."""

import functools
import time
from collections.abc import Callable

from rclpy.clock import Clock, ClockType  # type: ignore[attr-defined]
from rclpy.node import Node
from std_srvs.srv import Trigger

from caerlsm_ros.files.errors import FileError
from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.pipeline.thread import PipelineThread
from caerlsm_ros.placing.trajectory.state import MapState
from caerlsm_ros.records.types import Record
from caerlsm_ros.ros.node.diagnostics import Diagnostics
from caerlsm_ros.ros.node.display import Display
from caerlsm_ros.ros.node.health import Health
from caerlsm_ros.ros.node.inputs import LOG_PERIOD
from caerlsm_ros.ros.node.map_file import MapFile
from caerlsm_ros.ros.node.parameters import Parameters
from caerlsm_ros.ros.node.saving import Saver
from caerlsm_ros.ros.node.sources import SCAN, Sources

POLL_PERIOD = 0.05
UPKEEP_PERIOD = 1.0


class WallMapperNode(Node):
    """Spin it on one thread, then `close` it. A failed start raises SettingError or FileError."""

    def __init__(self) -> None:
        super().__init__("caerlsm")
        self._settings = Parameters(self)
        config, map_file = self._settings.mapper, self._settings.node.map_file
        file = MapFile(map_file, self.get_logger().info) if map_file else None
        self._pipeline = self._start_pipeline(file)
        self._saver = Saver(self, self._pipeline, file) if file else None
        self._display = Display(self, self._pipeline, self._settings)
        self._settings.on_change = self._display.redraw
        self._has_fed = False
        self._sources = Sources(self, config, self._feed, self._settings.node.extra_scan_topics)
        drop = functools.partial(self._sources.inputs.drop, "")
        self._thread = PipelineThread(self._pipeline, on_error=drop)
        self._health = Health(self, config, self._pipeline, self._sources)
        self._diagnostics = Diagnostics(self, self._pipeline, self._sources)
        self._announced_source = self._pipeline.source
        self.create_service(Trigger, "~/save", self._save)
        self.create_service(Trigger, "~/reset", self._reset)
        # A steady clock also ticks while simulated time is missing or paused.
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(POLL_PERIOD, self._poll, clock=steady)
        self.create_timer(UPKEEP_PERIOD, self._tick, clock=steady)
        self.get_logger().info(
            f"Mapping {self.resolve_topic_name(SCAN)} with the {self._settings.node.preset} preset "
            f"and pose_source {config.pose_source}"
        )

    def close(self) -> None:
        """Save the map, or raise FileError."""
        try:
            if self._saver:
                self._attend(self._sources.inputs.poll, self._sources.lidars.finish)
            self._thread.stop()
            self._attend(self._display.close)
            if self._saver:
                self._attend(self._pipeline.finish)
                self._saver.close()
        finally:
            self.destroy_node()

    def _start_pipeline(self, file: MapFile | None) -> Pipeline:
        config, saved = self._settings.mapper, file.load() if file else None
        if file is None or saved is None:
            return Pipeline(config, on_reset=self._retire, warn=self._warn)
        try:
            pipeline = Pipeline(config, resume=saved, on_reset=self._retire, warn=self._warn)
        except ValueError as error:
            raise FileError(file.path, str(error), "move it away, or change map_file") from error
        if saved.wall_map.config.map_frame != config.map_frame:
            file.retire(saved)  # before a save relabels it
        self.get_logger().info(f"Resumed {len(saved.wall_map.walls)} walls from {file.path}")
        return pipeline

    def _warn(self, text: str) -> None:
        self.get_logger().warning(text)

    def _retire(self, state: MapState) -> None:
        lost = "" if self._saver else "; set map_file to keep old ones"
        self.get_logger().info(f"This map has ended{lost}")
        if self._saver:
            self._saver.file.retire(state)

    def _save(self, _request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        if self._saver is None:
            response.message = "No map_file is set; start the node with map_file:=walls.json"
            return response
        try:
            self._thread.call(self._saver.save_now)
        except FileError as error:
            response.message = str(error)
            self.get_logger().error(f"Cannot save the map: {error}")
        else:
            response.success, response.message = True, f"Saved to {self._saver.file.path}"
        return response

    def _reset(self, request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._thread.call(self._start_afresh)
        if self._saver and not self._save(request, response).success:
            response.message = f"Started a new map, and will retry saving: {response.message}"
        else:
            response.success, response.message = True, "Started a new map"
        return response

    def _start_afresh(self) -> None:
        self._pipeline.reset()
        self._display.redraw()

    def _poll(self) -> None:
        self._attend(self._sources.inputs.poll)
        if self._has_fed:
            self._has_fed = False
            self._thread.submit(self._display.redraw_if_changed)
            self._attend(self._display.refresh_plan)

    def _feed(self, record: Record) -> None:
        self._has_fed = True
        self._thread.feed(record)

    def _tick(self) -> None:
        lidars, display = self._sources.lidars, self._display
        self._attend(lidars.refresh, self._health.check, display.refresh_plan, self._report)
        self._thread.submit(self._keep_up)

    def _keep_up(self) -> None:
        """On the pipeline's thread."""
        redraw = self._display.redraw_if_changed
        self._attend(self._review_fit, self._autosave, self._announce_source, redraw)

    def _attend(self, *duties: Callable[[], None]) -> None:
        """Do each duty, whatever became of the others."""
        for duty in duties:
            try:
                duty()
            except Exception as error:
                text = f"{duty.__qualname__} failed: {error!r}"
                self.get_logger().error(text, throttle_duration_sec=LOG_PERIOD)

    def _review_fit(self) -> None:
        self._pipeline.review_fit(time.monotonic())

    def _autosave(self) -> None:
        if self._saver:
            self._saver.save_if_due(self._settings.node.autosave_period)

    def _announce_source(self) -> None:
        if self._announced_source != self._pipeline.source:
            self._announced_source = self._pipeline.source
            self.get_logger().info(f"Pose source: {self._announced_source}")

    def _report(self) -> None:
        figures: dict[str, object] = {
            "walls": self._display.walls,
            "slowest_message_ms": 1e3 * self._thread.take_slowest(),
            "markers_ms": 1e3 * self._display.seconds,
            "save_ms": 1e3 * self._saver.seconds if self._saver else 0.0,
        }
        warning = self._health.trouble or self._pipeline.fit.warning
        error = self._saver.error if self._saver else ""
        self._diagnostics.publish(figures, warning=warning, error=error)
