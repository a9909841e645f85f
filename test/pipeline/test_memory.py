"""What the pipeline itself keeps, beside the mapper."""

import gc
import tracemalloc
import weakref

import pytest
from support.network import feed
from support.toolbox import SECOND, STOPS, Toolbox, scan_at

from caerlsm_ros import Config
from caerlsm_ros.pipeline.pipeline import Pipeline
from caerlsm_ros.records.types import LocatedScan, StampedScan


@pytest.fixture
def kept_bytes():
    def measure():
        gc.collect()
        ours = [tracemalloc.Filter(True, "*/caerlsm_ros/p*/*")]
        return sum(trace.size for trace in tracemalloc.take_snapshot().filter_traces(ours).traces)

    tracemalloc.start()
    yield measure
    tracemalloc.stop()


@pytest.mark.parametrize("events", [False, True])
def test_a_node_costs_little_and_standing_still_nothing(kept_bytes, events):
    slam, pipeline = Toolbox(events=events, drift=0.0), Pipeline(Config.preset("paper"))
    feed(pipeline, slam.drive(40, tick_every=10, close_every=40).take())
    at_start = kept_bytes()
    # Python 3.10 gives each function a cache, once, at its 1,024th call.
    feed(pipeline, slam.drive(300, tick_every=10, close_every=100).stand(1100).take())
    driven = kept_bytes()
    assert 0 < driven - at_start < 300 * 500
    feed(pipeline, slam.stand(600).take())
    assert kept_bytes() - driven < 600


@pytest.mark.parametrize("nodes", [0, 3])
@pytest.mark.parametrize("odometry", [None, (1.0, 2.0, 0.3)])
def test_scans_do_not_pile_up_when_slam_toolbox_is_absent_or_has_stopped(nodes, odometry):
    slam, held = Toolbox().drive(nodes, tick_every=3), weakref.WeakSet()
    pipeline = feed(Pipeline(Config()), slam.timed)
    for second in range(1, 600):
        pose = tuple(STOPS[min(nodes + second, 20)].tolist())
        scan = StampedScan(slam.now + second * SECOND, "laser", scan_at(pose))
        pipeline.feed(LocatedScan(scan, pose if odometry and second < 20 else odometry, True))
        held.add(scan)
    assert len(held) < 130


def test_odometry_that_only_trembles_costs_nothing(kept_bytes):
    pipeline, scan = Pipeline(Config()), scan_at(tuple(STOPS[0].tolist()))
    kept = []
    for number in range(6000):
        stamped = StampedScan(number * SECOND // 5, "laser", scan)
        pipeline.feed(LocatedScan(stamped, (0.0, 0.0, 0.01 * (number % 2)), True))
        if number in (3000, 5999):
            kept.append(kept_bytes())
    assert kept[1] - kept[0] < 10_000
