"""The Mapper's contract: adjustment, threads, snapshots and bad input."""

import dataclasses
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import truth
from support.logs import mapper_of
from support.scenes import lap, poses_of

from caerlsm_ros import Config, Mapper, Scan
from caerlsm_ros.core.geometry import lengths
from caerlsm_ros.sim.buildings import office

in_both_presets = pytest.mark.parametrize("preset", ["default", "paper"])


def farthest(first, second):
    """Return how far the one map strays from the other."""
    return truth.distances(truth.samples(first, 0.2), second).min(axis=1).max()


@in_both_presets
def test_the_result_is_the_same_for_any_number_of_threads(preset):
    frames = [(scan, np.add(pose, (50 * copy, 0, 0))) for copy in range(4) for scan, pose in lap()]
    moved = poses_of(frames) + np.random.default_rng(0).normal(0, 0.01, (len(frames), 3))
    results = []
    for threads in (1, 2, 7):
        mapper = mapper_of(frames, Config.preset(preset, threads=threads))
        mapper.update_poses(np.arange(len(frames)), moved)
        results.append((mapper.segments().tolist(), mapper.walls().ids.tolist()))
    assert results[0] == results[1] == results[2]


@in_both_presets
def test_the_walls_move_with_their_nodes_and_keep_their_ids(preset):
    mapper = mapper_of(lap(), Config.preset(preset))
    before, motion = mapper.walls(), (4e5, 5e6, 2.0)
    mapper.update_poses(np.arange(len(lap())), truth.compose(motion, poses_of(lap())))
    after = mapper.walls()
    expected = truth.transform(motion, before.segments.reshape(-1, 2, 2)).reshape(-1, 4)
    _, old, new = np.intersect1d(before.ids, after.ids, return_indices=True)
    assert len(old) >= 0.95 * len(before)
    assert np.percentile(np.abs(expected[old] - after.segments[new]).max(axis=1), 90) < 0.05


@in_both_presets
def test_unchanged_poses_and_unknown_ids_change_nothing(preset):
    mapper = mapper_of(lap(), Config.preset(preset))
    before = mapper.segments()
    mapper.update_poses(np.arange(len(lap())), poses_of(lap()))
    mapper.update_poses([-5, 10**12], np.ones((2, 3)))
    mapper.update_poses([], [])
    assert np.array_equal(mapper.segments(), before)


@pytest.mark.parametrize(("preset", "factor"), [("default", 1.0), ("paper", 2.0)])
def test_only_the_default_preset_merges_walls_that_a_closure_brings_together(preset, factor):
    config = Config.preset(preset)
    mapper = mapper_of(
        lap() + [(scan, np.add(pose, (0.4, 0.4, 0))) for scan, pose in lap()], config
    )
    mapper.update_poses(np.arange(2 * len(lap())), poses_of(2 * lap()))
    once = lengths(mapper_of(lap(), config).segments()).sum()
    assert lengths(mapper.segments()).sum() == pytest.approx(factor * once, rel=0.05)


@in_both_presets
def test_a_wild_pose_is_survived_and_can_be_undone(preset):
    mapper = mapper_of(lap(), Config.preset(preset))
    before = mapper.segments()
    mapper.update_poses([5], [(9e7, -9e7, 1.0)])
    mapper.update_poses([5], [lap()[5][1]])
    assert farthest(before, mapper.segments()) < 0.2
    assert farthest(mapper.segments(), before) < 0.2


@in_both_presets
def test_a_snapshot_resumes_with_the_same_walls_and_goes_on_growing(preset):
    half = len(lap()) // 2
    first = mapper_of(lap()[:half], Config.preset(preset))
    resumed = Mapper.from_snapshot(first.snapshot())
    assert np.array_equal(resumed.segments(), first.segments())
    for node, (scan, pose) in enumerate(lap()[half:], half):
        first.add_scan(node, scan, pose)
        resumed.add_scan(node, scan, pose)
    old_ids = resumed.walls().ids
    assert len(set(old_ids)) == len(old_ids)
    assert len(set(old_ids) & set(first.walls().ids)) > 0.4 * len(old_ids)
    assert farthest(first.segments(), resumed.segments()) < 0.2


@pytest.mark.filterwarnings("ignore:the map goes on with refine off")
@pytest.mark.parametrize(("saved", "wanted"), [("default", "paper"), ("paper", "default")])
def test_a_snapshot_resumes_under_the_other_preset(saved, wanted):
    original = mapper_of(lap(), Config.preset(saved))
    walls = Mapper.from_snapshot(original.snapshot(), Config.preset(wanted)).walls()
    assert len(set(walls.ids)) == len(walls) > 30
    assert farthest(walls.segments, office().world.walls) < 0.5


def test_an_inconsistent_snapshot_is_refused():
    whole = mapper_of(lap()[:9]).snapshot()
    with pytest.raises(ValueError, match="has no node"):
        Mapper.from_snapshot(
            dataclasses.replace(whole, node_ids=whole.node_ids[:3], poses=whole.poses[:3])
        )


def test_threads_may_share_a_mapper():
    mapper, poses = Mapper(), poses_of(lap())

    def work(node):
        mapper.add_scan(node, *lap()[node])
        mapper.update_poses([node], poses[[node]] + 1e-4)
        return len(mapper.walls())

    with ThreadPoolExecutor(4) as pool:
        assert max(pool.map(work, range(len(lap())))) > 50
    assert sorted(mapper.snapshot().node_ids) == list(range(len(lap())))


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda m, scan: m.add_scan(0, scan, (0, 0, 0)), ValueError, "has a scan already"),
        (lambda m, scan: m.add_scan(99, scan, (0, math.nan, 0)), ValueError, "finite"),
        (lambda m, scan: m.add_scan(99, scan, (0, 0)), ValueError, "x, y, yaw"),
        (lambda m, scan: m.add_scan(99.5, scan, (0, 0, 0)), TypeError, "integer"),
        (lambda m, scan: m.add_scan(99, scan.ranges, (0, 0, 0)), TypeError, "must be a Scan"),
        (lambda m, _: m.update_poses([0, 1], [(1, 1, 1), (math.inf, 0, 0)]), ValueError, "node 1"),
        (lambda m, _: m.update_poses([0, 1], [(1, 1, 1)]), ValueError, "need ids"),
        (lambda m, _: m.update_poses([0.5], [(1, 1, 1)]), ValueError, "whole numbers"),
        (lambda m, _: Mapper("paper"), TypeError, "Config.preset"),
        (lambda m, _: Config(max_range=-1), ValueError, "max_range must be a number from"),
        (lambda m, _: Config.preset("paper", max_rnge=1), ValueError, "mean 'max_range'"),
        (lambda m, _: Scan([1, 2], 0, 0), ValueError, "angle_increment is zero"),
    ],
)
def test_bad_input_is_refused_and_changes_nothing(call, error, words):
    mapper = mapper_of(lap()[:9])
    before = mapper.snapshot()
    with pytest.raises(error, match=words):
        call(mapper, lap()[0][0])
    assert np.array_equal(mapper.snapshot().poses, before.poses)
    assert np.array_equal(mapper.segments(), before.walls.segments)
