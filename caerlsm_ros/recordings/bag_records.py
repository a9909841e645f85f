"""Turns a bag into the records that the node would have received."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.scan import MAX_BEAMS
from caerlsm_ros.files.errors import FileError, Warn
from caerlsm_ros.files.text import Progress
from caerlsm_ros.placing.frames.locator import Locator
from caerlsm_ros.recordings.bag_poses import PoseChooser
from caerlsm_ros.recordings.bags.bag import Bag
from caerlsm_ros.recordings.bags.blocks import Message
from caerlsm_ros.recordings.decoder import Decoder
from caerlsm_ros.recordings.tf_survey import TfSurvey
from caerlsm_ros.recordings.topics import choose_topics
from caerlsm_ros.records import readers as types
from caerlsm_ros.records.scans import ScanCleaner
from caerlsm_ros.records.types import Record, StampedScan

FIRST_SCANS = 64
"""Enough to meet every layer and echo of a lidar."""


class BagRecords:
    """Chooses a bag's topics and its source of poses, or raises FileError; then streams them."""

    def __init__(self, bag: Bag, config: Config, scan_topics: Sequence[str], warn: Warn) -> None:
        self._bag, self._warn, self._decoder = bag, warn, Decoder(bag)
        self._dropped: Counter[str] = Counter()
        self._reasons: dict[str, str] = {}
        topics = choose_topics(bag, self._decoder, scan_topics)
        self._scan_topic = topics.scan
        self._cleaners = {
            name: ScanCleaner(name, config.max_range) for name in (topics.scan, *topics.extra)
        }
        survey = TfSurvey(bag, self._decoder, topics.scan)
        self._locator = Locator(config, survey.tree)
        for name in self._cleaners:
            for message in islice(bag.messages([name]), FIRST_SCANS):
                with suppress(ValueError):  # counted when the bag is mapped
                    self._locator.introduce(self._scan(message), name != topics.scan)
        self.source = PoseChooser(bag, config, topics, survey, self._locator).choose()

    def records(self, progress: Progress | None) -> Iterator[Record]:
        """Give the records in the order of their recording."""
        topics = [*self._cleaners, *self.source.topics]
        total = sum(self._bag.topics[name].count for name in topics)
        for done, message in enumerate(self._bag.messages(topics), 1):
            try:
                records = self._read(message)
            except FileError:
                raise
            except ValueError as error:
                self._dropped[message.topic] += 1
                self._reasons.setdefault(message.topic, str(error))
            else:
                yield from records
            if progress and (done % 64 == 0 or done == total):
                progress(done, total)
        yield from self._locator.finish()
        self._report()

    def _read(self, message: Message) -> list[Record]:
        kind = self._bag.topics[message.topic].type
        if kind == types.SCAN:
            is_extra = message.topic != self._scan_topic
            return self._locator.add_scan(self._scan(message), message.time_ns, is_extra)
        if kind == types.TF and not self._bag.is_ros1 and self._locator.can_skip(message.data):
            return []
        if kind in (types.TF, types.ODOMETRY):
            return self._locator.add_transforms(self._decoder.read(message), message.time_ns)
        return [self._decoder.read(message)]

    def _scan(self, message: Message) -> StampedScan:
        raw = self._decoder.read(message)
        if len(raw.ranges) > MAX_BEAMS:
            cause = f"a scan has {len(raw.ranges):,} beams; the limit is {MAX_BEAMS:,}"
            raise self._bag.damaged(message, cause)
        return self._cleaners[message.topic].clean(raw)

    def _report(self) -> None:
        """Warnings are kept for the end, so that an error stands alone."""
        path, locator = self._bag.path, self._locator
        for topic, count in self._dropped.items():
            total, reason = self._bag.topics[topic].count, self._reasons[topic]
            # Beside a graph, odometry is only a guess.
            is_needed = self._bag.topics[topic].type not in (types.TF, types.ODOMETRY)
            if count == total and (self.source.description or is_needed):
                cause = f"every message is bad: {reason}"
                raise FileError(path, cause, "check the node that published it", topic)
            self._warn(f"{path}: left out {count} of {total} messages on {topic}: {reason}")
        missed, located = locator.missed, locator.located
        if self.source.description and missed > located // 10:
            cause = f"{locator.chains.route} has no pose at the stamps of {missed} scans"
            if not (located or locator.needs_no_poses):
                cure = "check that the lidar and the odometry share a clock"
                raise FileError(path, cause, cure, self._scan_topic)
            fate = "placed by alignment alone" if locator.needs_no_poses else "left out"
            self._warn(f"{path}: {cause} of {missed + located}, so they were {fate}")
        mended = [note for cleaner in self._cleaners.values() for note in cleaner.notes()]
        for note in (*mended, *locator.notes(), *self.source.caveats):
            self._warn(note)
