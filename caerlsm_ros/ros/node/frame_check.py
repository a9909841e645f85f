"""Checks that the node means the same frames as slam_toolbox. If not, every wall is misplaced."""

from rcl_interfaces.srv import GetParameters
from rclpy.node import Node
from rclpy.task import Future

from caerlsm_ros.core.config import Config
from caerlsm_ros.ros.node.sources import Sources

SAME_PLACE = 1e-3
"""Metres and radians."""


class FrameCheck:
    """No message names slam_toolbox's base frame, so its parameter is asked for."""

    def __init__(self, node: Node, config: Config, sources: Sources) -> None:
        self._config, self._sources = config, sources
        self._client = node.create_client(GetParameters, "slam_toolbox/get_parameters")
        self._question: Future | None = None
        self._base_frame = ""

    def disagreement(self) -> str:
        """Return what differs, with the cure, or nothing. Call it about once a second."""
        theirs, lidars = self._sources.pose_frame, self._sources.lidars
        if not theirs:  # from Jazzy on, slam_toolbox has no parameters until it is configured
            return ""
        if theirs != self._config.map_frame:
            return (
                f"slam_toolbox's poses are in the frame '{theirs}', but map_frame is "
                f"'{self._config.map_frame}'; set map_frame to {theirs}"
            )
        if not lidars.has_tf or self._config.laser_mount:
            return ""
        base = self._base_frame or self._ask()
        chains = lidars.locator.chains
        offset = lidars.tree.first_value(chains.routes.between(chains.base, base) or [])
        if max(map(abs, offset.flattened())) <= SAME_PLACE:
            return ""
        return (
            f"slam_toolbox's base_frame is '{base}', but the laser's mount is taken from "
            f"'{chains.base}', which lies elsewhere; set base_frame to {base}"
        )

    def _ask(self) -> str:
        question = self._question
        if question is not None and question.done():
            names = [value.string_value.lstrip("/") for value in question.result().values]
            self._base_frame = "".join(names)
        elif question is not None:
            self._client.remove_pending_request(question)
        self._question = None
        if not self._base_frame and self._client.service_is_ready():
            self._question = self._client.call_async(GetParameters.Request(names=["base_frame"]))
        return self._base_frame
