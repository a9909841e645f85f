"""What the pipeline itself keeps, beside the mapper."""

import gc
import tracemalloc

import pytest
from support.network import feed
from support.toolbox import Toolbox

from caerlsm_ros import Config
from caerlsm_ros.pipeline.pipeline import Pipeline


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
