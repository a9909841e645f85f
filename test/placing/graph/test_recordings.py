"""What a real slam_toolbox published, against the graph that it ended with."""

import csv
import functools

import numpy as np
import pytest
from support.network import delay, follow, lose, start_late, without_events
from support.scorer import score
from support.truth import distances, samples

from caerlsm_ros import Config, Mapper
from caerlsm_ros.core.geometry import compose, wrap
from caerlsm_ros.recordings.recording import open_recording
from caerlsm_ros.records.types import Mount, NodePose, StampedScan

SHORT = ["async", "upside_down", "reset", "deserialize", "lifelong", "localization"]
TARGETS = {"intel_lap": (0.86, 0.77), "csail": (0.93, 0.63), "intel": (0.86, 0.73)}


@pytest.fixture
def folder(shared, name):
    return shared / "data" / "recordings" / name


@functools.cache
def timed_records(folder):
    """Return the records, each with the stamp of the newest scan so far as its time."""
    with open_recording(folder / "bag", Config()) as recording:
        records = list(recording.records)
    stamps = [r.stamp_ns if isinstance(r, StampedScan) else 0 for r in records]
    times = np.maximum(np.maximum.accumulate(stamps), next(filter(None, stamps)))
    return list(zip(times.tolist(), records, strict=True))


@functools.cache
def followed(folder, events):
    timed = timed_records(folder)
    pipeline = follow(timed if events else without_events(timed))
    return pipeline.trajectory(), pipeline.mapper.segments(), pipeline.counters


@functools.cache
def scores(shared, folder, events):
    return score(shared, folder / "points.npy", followed(folder, events)[1])


def true_nodes(folder):
    with (folder / "nodes.csv").open() as stream:
        return {
            int(row["id"]): (
                int(row["stamp_ns"]),
                *(float(row[k] or "nan") for k in ("x", "y", "yaw")),
            )
            for row in csv.DictReader(stream)
        }


def assert_rows_are_right(trajectory, truth):
    for node_id, stamp_ns, x, y, _ in trajectory:
        assert stamp_ns == truth[node_id][0]
        assert (x, y) == pytest.approx(truth[node_id][1:3], abs=1e-6, rel=0)


def yaw_errors_deg(trajectory, truth):
    return np.degrees(np.abs(wrap([row[4] - truth[row[0]][3] for row in trajectory])))


@pytest.mark.parametrize("events", [True, False])
@pytest.mark.parametrize("name", [*SHORT, "csail_humble", *TARGETS])
def test_every_node_is_paired_and_no_other(folder, name, events):
    (trajectory, _, counters), truth = followed(folder, events), true_nodes(folder)
    assert [row[0] for row in trajectory] == list(truth)
    assert_rows_are_right(trajectory, truth)
    assert counters.resets == (name == "reset")
    if events:
        assert not (yaw_errors_deg(trajectory, truth) > 1e-4).any()


@pytest.mark.parametrize("name", TARGETS)
def test_headings_are_recovered_without_events(folder):
    errors = yaw_errors_deg(followed(folder, False)[0], true_nodes(folder))
    assert np.percentile(errors, 95) <= 0.3
    assert errors.max() <= 2.0


@pytest.mark.parametrize("name", TARGETS)
def test_scores(shared, folder, name):
    exact, estimated = scores(shared, folder, True), scores(shared, folder, False)
    for key, target in zip(("quality", "coverage"), TARGETS[name], strict=True):
        assert min(exact[key], estimated[key]) >= target
        assert estimated[key] == pytest.approx(exact[key], abs=0.01)
    assert exact["redundant_pairs"] == estimated["redundant_pairs"] == 0


@pytest.mark.parametrize("name", TARGETS)
def test_the_online_map_scores_like_one_from_the_final_poses(shared, folder):
    records = [record for _, record in timed_records(folder)]
    scans = {r.stamp_ns: r.scan for r in records if isinstance(r, StampedScan)}
    mount, mapper = next(r.pose for r in records if isinstance(r, Mount)), Mapper()
    for node_id, (stamp_ns, *pose) in true_nodes(folder).items():
        mapper.add_scan(node_id, scans[stamp_ns], compose(pose, mount))
    final = score(shared, folder / "points.npy", mapper.segments())
    for key in "quality", "coverage":
        assert scores(shared, folder, True)[key] == pytest.approx(final[key], abs=0.01)


def test_an_upside_down_laser_gives_the_walls_of_an_upright_one(shared):
    upright, flipped = (followed(shared / "data/recordings" / n, True)[1] for n in SHORT[:2])
    assert (distances(samples(flipped, 0.1), upright).min(axis=1) < 0.1).mean() > 0.9


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", SHORT)
def test_a_bad_network_never_gives_a_wrong_row(folder, name, seed):
    rng, timed, truth = np.random.default_rng(seed), timed_records(folder), true_nodes(folder)
    timed = without_events(timed) if seed % 2 else timed
    if seed >= 2:
        timed = start_late(lose(timed, rng, 0.05), 0.2)
    trajectory = follow(delay(timed, rng, 10.0), Config.preset("paper")).trajectory()
    assert_rows_are_right(trajectory, truth)
    arrived = {r.stamp_ns for _, r in timed if isinstance(r, NodePose)}
    possible = sum(node[0] in arrived for node in truth.values())
    assert len(trajectory) >= (possible // 2 if seed >= 2 else possible - (name == "deserialize"))
