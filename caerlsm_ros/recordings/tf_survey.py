"""Looks ahead in a bag to learn its frames. Reads no more of it than it is asked to."""

from itertools import islice

from caerlsm_ros.placing.frames.tree import Tree
from caerlsm_ros.recordings.bags.bag import Bag
from caerlsm_ros.recordings.decoder import Decoder
from caerlsm_ros.recordings.topics import of_type
from caerlsm_ros.records.names import leaf, namespace, nearest
from caerlsm_ros.records.readers import ODOMETRY, TF

FIRST_MESSAGES = 1000


class TfSurvey:
    """The TF of the robot that publishes `scan_topic`."""

    def __init__(self, bag: Bag, decoder: Decoder, scan_topic: str) -> None:
        self._decoder, self._scan_topic = decoder, scan_topic
        self.tree = Tree()
        names = of_type(bag, TF)
        self.topics = self._ours([name for name in names if leaf(name) != "tf_static"])
        # Static links come first, wherever in the bag they were recorded.
        for message in bag.messages(self._ours([n for n in names if leaf(n) == "tf_static"])):
            self.tree.learn(decoder.read(message), static=True)
        self._unread = bag.messages(self.topics)
        self.read_on(FIRST_MESSAGES)
        names = of_type(bag, ODOMETRY)
        ours = nearest(names, scan_topic)
        names.sort(
            key=lambda name: (name not in ours, "filtered" not in name, leaf(name) != "odom")
        )
        for name in names:
            for message in islice(bag.messages([name]), 1):
                self.tree.odometry_topics[name] = decoder.read(message)[0][0]

    def read_on(self, count: int | None = None) -> None:
        """Learn from so many more messages of /tf, or from all."""
        read = 0
        for message in islice(self._unread, count):
            self.tree.learn(self._decoder.read(message))
            read += 1
        self.tree.is_complete = read != count

    def _ours(self, names: list[str]) -> list[str]:
        """Leave out the TF topics of other robots."""
        ours = nearest(names, self._scan_topic)
        return [name for name in names if name in ours or not namespace(name)]
