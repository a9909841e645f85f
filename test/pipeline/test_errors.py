"""An error in one step of the pipeline costs neither the rest of the map, nor its saving."""

import numpy as np
import pytest
from support.network import follow
from support.stock import Stock, route
from support.toolbox import Toolbox, rows

from caerlsm_ros import Config, Mapper
from caerlsm_ros.pipeline.offline import Keyframes
from caerlsm_ros.pipeline.pipeline import Pipeline


def fail_once(monkeypatch, owner, name, error, at_call):
    method, calls = getattr(owner, name), []

    def failing(*arguments):
        calls.append(None)
        if len(calls) == at_call:
            raise error
        return method(*arguments)

    monkeypatch.setattr(owner, name, failing)


def feed_through_errors(pipeline, timed):
    errors = []
    for _, record in timed:
        try:
            pipeline.feed(record)
        except (MemoryError, OSError) as error:
            errors.append(error)
            pipeline.state()
    pipeline.finish()
    return errors


@pytest.mark.parametrize(
    ("owner", "name", "error", "at_call"),
    [
        (Mapper, "add_scan", MemoryError, 1),
        (Mapper, "add_scan", MemoryError, 12),
        (Mapper, "update_poses", MemoryError, 1),
        (Keyframes, "add_scan", OSError, 11),
    ],
)
def test_the_map_is_the_same_as_without_the_error(monkeypatch, owner, name, error, at_call):
    timed = Stock(drift=0.006).drive(route(10)).tick().optimise().tick().timed
    expected, pipeline = follow(timed), Pipeline(Config(), observer=Keyframes())
    fail_once(monkeypatch, owner, name, error, at_call)
    assert len(feed_through_errors(pipeline, timed)) == 1
    assert pipeline.trajectory() == expected.trajectory()
    assert np.array_equal(pipeline.state().wall_map.poses, expected.state().wall_map.poses)
    assert np.allclose(pipeline.mapper.segments(), expected.mapper.segments())


def test_a_new_map_begins_even_if_the_old_one_cannot_be_kept():
    def refuse(_state):
        raise OSError

    slam, pipeline = Toolbox().drive(20).tick(), Pipeline(Config(), on_reset=refuse)
    assert len(feed_through_errors(pipeline, slam.reset().drive(10, tick_every=5).timed)) == 1
    assert rows(pipeline) == slam.rows()
    assert len(pipeline.state().wall_map.poses) == 10
