"""What DDS and a busy executor do to a stream of (time in ns, record)."""

from caerlsm_ros import Config
from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.records.types import (
    LocatedScan,
    LoopClosure,
    MarkerGraph,
    Mount,
    NewNode,
    NodePose,
    PoseGraph,
    StampedScan,
)

EVENTS = (NewNode, LoopClosure, PoseGraph)
TOPICS = (StampedScan, NodePose, MarkerGraph, Mount, *EVENTS)


def without_events(timed):
    return [(time, record) for time, record in timed if not isinstance(record, EVENTS)]


def lose(timed, rng, share):
    """Drop messages of every topic, but neither the mount nor the last markers."""
    last = [record for _, record in timed if isinstance(record, MarkerGraph)][-1]
    return [
        (time, record)
        for time, record in timed
        if record is last or isinstance(record, Mount) or rng.random() >= share
    ]


def delay(timed, rng, seconds, keep_order=True):
    """Give each topic a lag of its own that varies. DDS keeps order only within a topic."""
    lags = {topic: rng.uniform(0.0, seconds * 1e9) * rng.integers(2) for topic in TOPICS}
    arrived, late = dict.fromkeys(TOPICS, 0), []
    for time, record in timed:
        topic = StampedScan if isinstance(record, LocatedScan) else type(record)
        arrival = time + int(lags[topic] * rng.uniform(0.0, 1.0) ** 0.3)
        arrived[topic] = max(arrival, arrived[topic]) if keep_order else arrival
        late.append((arrived[topic], record))
    return sorted(late, key=lambda pair: pair[0])


def start_late(timed, share):
    """Miss the beginning of everything but the latched mount."""
    cut = int(share * len(timed))
    return [pair for pair in timed[:cut] if isinstance(pair[1], Mount)] + timed[cut:]


def feed(pipeline, timed):
    for _, record in timed:
        pipeline.feed(record)
    return pipeline


def follow(timed, config=None, **options):
    pipeline = feed(Pipeline(config or Config(), **options), timed)
    pipeline.finish()
    return pipeline
