"""Which links a bag's TF has. Reads no more of the bag than is asked for."""

from contextlib import suppress
from itertools import islice

from caerlsm_ros.placing.frames.transforms import Edge, Transform, edges_in
from caerlsm_ros.recordings.bags.bag import Bag
from caerlsm_ros.recordings.bags.blocks import Message
from caerlsm_ros.recordings.decoder import TF, Decoder
from caerlsm_ros.recordings.topics import leaf, namespace, nearest, of_type

FIRST_MESSAGES = 1000


class Links:
    """The TF of the robot that publishes `scan_topic`."""

    def __init__(self, bag: Bag, decoder: Decoder, scan_topic: str) -> None:
        self._decoder = decoder
        self.first: dict[Edge, Transform] = {}
        """Each link's static value, else its first."""
        self.dynamic: set[Edge] = set()
        """The links on /tf, where ROS 1 also sends those that never change."""
        self.changing: set[Edge] = set()
        names = of_type(bag, TF)
        static = _ours([name for name in names if leaf(name) == "tf_static"], scan_topic)
        self.topics = _ours([name for name in names if leaf(name) != "tf_static"], scan_topic)
        # Static links come first, wherever in the bag they were recorded.
        for message in bag.messages(static):
            self._learn(message, dynamic=False)
        self._unread = bag.messages(self.topics)
        for message in islice(self._unread, FIRST_MESSAGES):
            self._learn(message, dynamic=True)

    def read_on(self) -> bool:
        """Read /tf until it has a new link; false at its end."""
        known = len(self.dynamic)
        for message in self._unread:
            self._learn(message, dynamic=True)
            if len(self.dynamic) > known:
                return True
        return False

    def _learn(self, message: Message, dynamic: bool) -> None:
        for edge, _, at, turn in edges_in(self._decoder.decode(message)):
            if edge in self.changing:
                continue
            with suppress(ValueError):  # bad values are counted when the bag is mapped
                value = Transform.of(at, turn)
                if edge not in self.dynamic:
                    self.first[edge] = value
                elif value != self.first[edge]:
                    self.changing.add(edge)
                if dynamic:
                    self.dynamic.add(edge)


def _ours(names: list[str], scan_topic: str) -> list[str]:
    """Leave out the TF topics of other robots."""
    ours = nearest(names, scan_topic)
    return [name for name in names if name in ours or not namespace(name)]
