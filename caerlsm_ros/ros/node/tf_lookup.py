"""The node's use of tf2_ros, which only a full ROS installation has."""

from collections.abc import Callable

import tf2_ros
from geometry_msgs.msg import TransformStamped
from rclpy.duration import Duration
from rclpy.time import Time
from tf2_msgs.msg import TFMessage

from caerlsm_ros.placing.frames.link_history import HISTORY_NS, History
from caerlsm_ros.records.stamps import SECOND
from caerlsm_ros.records.transforms import Link, StampedTransform, Transform
from caerlsm_ros.ros import qos
from caerlsm_ros.ros.node.inputs import Inputs


class Tf2History(History):
    """A tf2 buffer for each link, since tf2 lets a frame have only one parent.

    Values reach it when a look-up needs them. Odometry is often much faster than the lidar.
    """

    def __init__(self, link: Link) -> None:
        super().__init__(link)
        self._buffer = tf2_ros.Buffer(Duration(nanoseconds=HISTORY_NS))
        self._message = TransformStamped(child_frame_id=link.child)
        self._message.header.frame_id = link.parent
        self._given: set[int] = set()

    def _interpolate(self, stamp: int, after: int) -> Transform | None:
        around = dict(
            zip(
                self._stamps[after - 1 : after + 1],
                self._values[after - 1 : after + 1],
                strict=True,
            )
        )
        for known in around.keys() - self._given:
            self._give(known, around[known])
        self._given = set(around)
        try:
            found = self._buffer.lookup_transform_core(*self.link, Time(nanoseconds=stamp))
        except tf2_ros.TransformException:
            return None
        return Transform.of(found.transform.translation, found.transform.rotation)

    def _give(self, stamp: int, value: Transform) -> None:
        time, moved = self._message.header.stamp, self._message.transform
        at, turn = moved.translation, moved.rotation
        time.sec, time.nanosec = divmod(stamp, SECOND)
        (at.x, at.y, at.z), (turn.x, turn.y, turn.z, turn.w) = value
        self._buffer.set_transform(self._message, "/tf")


class TfListener:
    """Passes the transforms of each message to `take`, with whether they are static."""

    def __init__(
        self,
        inputs: Inputs,
        take: Callable[[list[StampedTransform], bool], None],
        can_skip: Callable[[bytes], bool],
    ) -> None:
        self._inputs, self._take, self._can_skip = inputs, take, can_skip
        self._subscribe("/tf_static", static=True)

    def listen_to_moving(self, wanted: bool) -> None:
        """On most robots /tf carries more messages than the lidar, so leave it when it can be."""
        if wanted and not self._inputs.is_subscribed("/tf"):
            self._subscribe("/tf", static=False)
        elif not wanted and self._inputs.is_subscribed("/tf"):
            self._inputs.unsubscribe("/tf")

    def _subscribe(self, topic: str, static: bool) -> None:
        profile, skip = (qos.STATIC_TRANSFORMS, None) if static else (qos.EVENTS, self._can_skip)
        self._inputs.subscribe(topic, TFMessage, profile, lambda got: self._take(got, static), skip)
