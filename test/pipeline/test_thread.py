"""The pipeline on its own thread."""

import threading

import numpy as np
import pytest
from support.network import feed
from support.stock import Stock, route
from support.toolbox import rows

from caerlsm_ros import Config
from caerlsm_ros.pipeline import thread
from caerlsm_ros.pipeline.pipeline import Pipeline


@pytest.fixture(scope="module")
def slam():
    return Stock().drive(route(10)).tick()


def test_scans_are_taken_while_it_is_busy_and_give_the_same_map(slam, monkeypatch):
    monkeypatch.setattr(thread, "BEHIND", np.inf)
    pipeline, errors, release = Pipeline(Config()), [], threading.Event()
    worker = thread.PipelineThread(pipeline, errors.append)
    worker.submit(release.wait)
    feed(worker, slam.timed).flush()
    assert pipeline.revision == 0
    release.set()
    segments = worker.call(pipeline.mapper.segments)
    worker.stop()
    assert np.array_equal(segments, feed(Pipeline(Config()), slam.timed).mapper.segments())
    assert not errors


def test_when_behind_it_skips_scans_between_nodes_and_no_node(slam, monkeypatch):
    monkeypatch.setattr(thread, "BEHIND", -1.0)
    pipeline = Pipeline(Config())
    feed(thread.PipelineThread(pipeline, print), slam.timed).stop()
    assert (rows(pipeline), pipeline.counters.scans_between_nodes) == (slam.rows(), 0)


def test_a_failure_stops_nothing_else(slam):
    pipeline, errors = Pipeline(Config()), []
    worker = thread.PipelineThread(pipeline, errors.append)
    worker.feed("no record")
    worker.submit(lambda: 1 / 0)
    with pytest.raises(KeyError):
        worker.call(lambda: {}[0])
    feed(worker, slam.timed).stop()
    assert (rows(pipeline), len(errors)) == (slam.rows(), 2)
