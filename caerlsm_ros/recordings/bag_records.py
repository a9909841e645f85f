"""Turns a bag into the records that the node would have received."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.scan import MAX_BEAMS
from caerlsm_ros.files.errors import FileError, Warn
from caerlsm_ros.files.text import Progress
from caerlsm_ros.placing.frames.locator import Locator
from caerlsm_ros.recordings import decoder as types
from caerlsm_ros.recordings.bags.bag import Bag
from caerlsm_ros.recordings.bags.blocks import Message
from caerlsm_ros.recordings.tf_survey import REPLAY, TfSurvey
from caerlsm_ros.recordings.topics import choose_topics
from caerlsm_ros.records import messages
from caerlsm_ros.records.graph_markers import read_marker_graph
from caerlsm_ros.records.transforms import transforms_in
from caerlsm_ros.records.types import Record

MAX_LASER_FRAMES = 16
READERS: dict[str, Callable[[Any], Record]] = {
    types.POSE: messages.pose_record,
    types.MARKERS: messages.marker_graph_record,
    types.POSE_GRAPH: messages.pose_graph_record,
    types.NEW_NODE: messages.new_node_record,
    types.LOOP_CLOSURE: messages.loop_closure_record,
}


class BagRecords:
    """Chooses a bag's topics and its source of poses, or raises FileError; then streams them."""

    def __init__(self, bag: Bag, config: Config, scan_topic: str | None, warn: Warn) -> None:
        self._bag, self._warn = bag, warn
        self._decoder = types.Decoder(bag)
        self._mounted: set[str] = set()
        self._dropped: Counter[str] = Counter()
        self._reasons: dict[str, str] = {}
        self._caveats: list[str] = []  # kept for the end, so that an error stands alone
        topics = choose_topics(bag, self._decoder, scan_topic)
        self._scan_topic = topics.scan
        first = self._decoder.decode(next(bag.messages([topics.scan])))
        laser = first.header.frame_id.lstrip("/")
        self._survey = TfSurvey(bag, self._decoder, config, topics.scan, laser)
        graph = [
            name
            for name in topics.graph
            if config.pose_source != "markers" or bag.topics[name].type == types.MARKERS
        ]
        self._locator: Locator | None = None
        self._by_arrival = False
        self.located_by = ""
        """What locates the scans, unless slam_toolbox does."""
        self.config = config
        """The settings with which to follow the records."""
        if topics.pose and config.pose_source != "tf":
            self._topics = [topics.scan, topics.pose, *graph]
            self._fit_to_slam(topics.pose, graph)
        elif config.pose_source in ("auto", "tf"):
            poses = self._survey.pose_route(passed_over=topics.pose)
            self._survey.mount(laser)
            tree, sources = self._survey.tree, [poses.topic] if poses.topic else self._survey.topics
            moving = [link for link, _ in poses.links if link in tree.changing]
            moving = [poses.links[0][0]] if poses.topic else moving
            self._by_arrival = bool(moving) and self._survey.clocks_disagree(sources, moving[-1])
            self._locator, self.located_by = Locator(tree), str(poses)
            self._locator.follow(poses, set(moving))
            self._topics = [topics.scan, *sources]
            frame = poses.frame or config.odom_frame
            self.config = replace(config, pose_source="tf", map_frame=frame)
            if self._by_arrival:
                self._caveats.append(
                    f"{topics.scan} and the {poses} are stamped by different clocks, "
                    "so they were matched by their time of recording, which is less exact"
                )
            if poses.drifts:
                self._caveats.append(
                    f"odometry drifts, so walls may bend or double; for a better map, {REPLAY}"
                )
        else:
            cause = f"pose_source is {config.pose_source}, but no slam_toolbox used {topics.scan}"
            raise FileError(bag.path, cause, f"leave pose_source at auto, or {REPLAY}")

    def _fit_to_slam(self, pose: str, graph: list[str]) -> None:
        """Make the settings say what slam_toolbox's topics hold, since the outputs repeat them."""
        bag = self._bag
        frame = self._decoder.decode(next(bag.messages([pose]))).header.frame_id.lstrip("/")
        if frame and self.config.map_frame == Config().map_frame:
            self.config = replace(self.config, map_frame=frame)
        exact = any(bag.topics[name].type == types.POSE_GRAPH for name in graph)
        if self.config.pose_source == "pose_graph" and not exact:
            self.config = replace(self.config, pose_source="auto")
            self._caveats.append(
                f"pose_source is pose_graph, but {bag.path} has no slam_toolbox/pose_graph, so "
                "headings after a loop closure are estimated"
            )
        if not graph:
            self._caveats.append(
                f"{bag.path} has {pose} but not slam_toolbox/graph_visualization, so "
                "the walls cannot follow loop closures; record that topic too"
            )

    def records(self, progress: Progress | None) -> Iterator[Record]:
        """Give the records in the order of their recording."""
        total = sum(self._bag.topics[name].count for name in self._topics)
        for done, message in enumerate(self._bag.messages(self._topics), 1):
            try:
                yield from self._read(message)
            except FileError:
                raise
            except ValueError as error:
                self._dropped[message.topic] += 1
                self._reasons.setdefault(message.topic, str(error))
            if progress and (done % 64 == 0 or done == total):
                progress(done, total)
        if self._locator:
            yield from self._locator.finish()
        self._report()

    def _read(self, message: Message) -> Iterator[Record]:
        kind = self._bag.topics[message.topic].type
        if kind == types.SCAN:
            yield from self._read_scan(message)
        elif self._locator:
            transforms = transforms_in(self._decoder.decode(message))
            if self._by_arrival:
                transforms = [(link, message.time_ns, value) for link, _, value in transforms]
            yield from self._locator.add_transforms(transforms)
        else:
            quick = kind == types.MARKERS and not self._bag.is_ros1
            graph = read_marker_graph(message.data) if quick else None
            yield graph or READERS[kind](self._decoder.decode(message))

    def _read_scan(self, message: Message) -> Iterator[Record]:
        decoded = self._decoder.decode(message)
        if len(decoded.ranges) > MAX_BEAMS:
            cause = f"a scan has {len(decoded.ranges):,} beams; the limit is {MAX_BEAMS:,}"
            raise self._bag.damaged(message, cause)
        scan = messages.scan_record(decoded)
        if scan.frame_id not in self._mounted:
            if len(self._mounted) == MAX_LASER_FRAMES:
                raise ValueError(f"the scans have more than {MAX_LASER_FRAMES} frames")
            yield self._survey.mount(scan.frame_id)
            self._mounted.add(scan.frame_id)
        if self._by_arrival:
            scan = replace(scan, stamp_ns=message.time_ns)
        yield from self._locator.add_scan(scan) if self._locator else (scan,)

    def _report(self) -> None:
        path = self._bag.path
        for topic, count in self._dropped.items():
            total, reason = self._bag.topics[topic].count, self._reasons[topic]
            if count == total:
                cause = f"every message is bad: {reason}"
                raise FileError(path, cause, "check the node that published it", topic)
            self._warn(f"{path}: left out {count} of {total} messages on {topic}: {reason}")
        if self._locator and self._locator.missed > self._locator.located // 10:
            missed, located = self._locator.missed, self._locator.located
            cause = f"{self.located_by} has no pose at the stamps of {missed} scans"
            cure = "check that the lidar and the odometry share a clock"
            if not located:
                raise FileError(path, cause, cure, self._scan_topic)
            self._warn(f"{path}: {cause} of {missed + located}, so they were left out")
        for caveat in self._caveats:
            self._warn(caveat)
