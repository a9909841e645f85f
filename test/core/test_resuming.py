"""Going on from a snapshot loses nothing, and changes nothing by itself."""

import warnings

import numpy as np
import pytest
from support import truth
from support.logs import keyframes, mapper_of
from support.scenes import HALL, frames, lap, poses_of

from caerlsm_ros import Config, Mapper
from caerlsm_ros.sim.world import box

AROUND_BOX = (2.0, 3.8, 6.0, 5.6)


def box_that_went():
    return frames(np.vstack((HALL, box(3, 4.5, 5, 5))), 10) + frames(HALL, 30, seed=1)


def unchanged_share(before, after):
    """Return the share of all ids whose wall is in both, within a millimetre."""
    _, old, new = np.intersect1d(before.ids, after.ids, return_indices=True)
    same = np.abs(before.segments[old] - after.segments[new]).max(axis=1) < 1e-3
    return same.sum() / len(np.union1d(before.ids, after.ids))


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_the_same_poses_change_nothing_and_a_far_scan_next_to_nothing(shared, preset):
    seen = keyframes(shared / "data" / "logs" / "killian.log.gz")
    whole = mapper_of(seen, Config.preset(preset)).snapshot()
    resumed = Mapper.from_snapshot(whole)
    resumed.update_poses(whole.node_ids, whole.poses)
    assert np.array_equal(resumed.segments(), whole.walls.segments)
    assert np.array_equal(resumed.walls().ids, whole.walls.ids)
    resumed.add_scan(-1, seen[0][0], (5000, 0, 0))
    assert unchanged_share(whole.walls, resumed.walls()) > 0.995


def test_a_map_resumes_as_it_was_after_a_closure_too():
    seen = lap() + box_that_went()
    poses = poses_of(seen)
    poses[len(lap()) :, 0] += 100
    mapper = mapper_of(zip([scan for scan, _ in seen], poses, strict=True))
    shaken = poses + np.random.default_rng(0).normal(0, 0.04, poses.shape) * (1, 1, 0.1)
    mapper.update_poses(np.arange(len(seen)), shaken)
    resumed = Mapper.from_snapshot(mapper.snapshot())
    resumed.add_scan(-1, seen[0][0], (5000, 0, 0))
    assert unchanged_share(mapper.walls(), resumed.walls()) > 0.97


@pytest.mark.parametrize("shift", [(0, 0.11), (0, -0.11), (0.11, 0), (-0.11, 0), (0.7, 0.7)])
def test_a_box_that_went_stays_away_whichever_node_moves(shift):
    seen = box_that_went()
    for node, (_, pose) in enumerate(seen):
        mapper = mapper_of(seen)
        mapper.update_poses([node], [np.add(pose, (*shift, 0))])
        assert truth.within(mapper.segments(), AROUND_BOX).tolist() == []


@pytest.mark.parametrize("shift", [(0, 0.11), (0, -0.3), (0, 0.3), (0.25, 0), (-0.25, 0.2)])
@pytest.mark.parametrize("nodes", [range(10), range(3, 8), range(10, 40)], ids=str)
def test_it_stays_away_when_many_move_and_after_resuming(nodes, shift):
    seen = box_that_went()
    mapper = mapper_of(seen)
    mapper.update_poses(nodes, poses_of(seen)[nodes] + (*shift, 0))
    resumed = Mapper.from_snapshot(mapper.snapshot())
    resumed.add_scan(-1, seen[0][0], (5000, 0, 0))
    for either in mapper, resumed:
        assert truth.within(either.segments(), AROUND_BOX).tolist() == []


def test_what_was_seen_through_survives_a_time_under_the_paper_preset():
    seen = box_that_went()
    with pytest.warns(UserWarning, match="seen through"):
        paper = Mapper.from_snapshot(mapper_of(seen).snapshot(), Config.preset("paper"))
    paper.add_scan(40, *seen[-1])
    assert len(truth.within(paper.segments(), AROUND_BOX)) > 0
    again = Mapper.from_snapshot(paper.snapshot(), Config())
    assert truth.within(again.segments(), AROUND_BOX).tolist() == []
    assert len(again.segments()) >= 3


def test_another_frame_is_taken_with_a_warning():
    whole = mapper_of(frames(HALL, 3), Config(map_frame="world")).snapshot()
    with pytest.warns(UserWarning, match="'world'.*'map'"):
        assert Mapper.from_snapshot(whole, Config()).snapshot().config.map_frame == "map"
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert Mapper.from_snapshot(whole).config.map_frame == "world"
