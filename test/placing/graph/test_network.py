"""Seeded property tests: whatever the network does, a node is paired rightly or not at all."""

import numpy as np
import pytest
from support.network import delay, follow, lose, start_late
from support.toolbox import SECOND, Toolbox, rows, stray_length

from caerlsm_ros import Config
from caerlsm_ros.records.types import MarkerGraph, NodePose, StampedScan

SEEDS = range(24)
QUICK = Config.preset("paper")


def random_run(seed, resets=False, spins=False):
    rng = np.random.default_rng(seed)
    slam = Toolbox(seed, events=seed % 2, drift=0.002).drive(3)
    if resets:
        slam.drive(rng.integers(1, 25), tick_every=rng.integers(3, 30)).reset().drive(3)
    ticks = rng.choice([0.03, 0.15, 0.6])
    for _ in range(60):
        slam.node(closing=rng.random() < 0.06)
        if spins and rng.random() < 0.15:
            for _ in range(rng.integers(1, 4)):
                if rng.random() < ticks:
                    slam.tick()
                slam.node(turn=0.3)
        if rng.random() < 0.05 and not resets:
            slam.remove({rng.integers(1, slam.next_id - 1)})
        if rng.random() < ticks:
            slam.stand(rng.integers(1, 3))
    return slam.node().tick(), rng


def stamps_of(timed, kind):
    return {record.stamp_ns for _, record in timed if isinstance(record, kind)}


@pytest.mark.parametrize("seed", SEEDS)
def test_delay_between_topics_loses_no_node(seed):
    slam, rng = random_run(seed, resets=seed % 3 == 0, spins=seed % 4 < 2)
    pipeline = follow(delay(slam.timed, rng, rng.choice([0.3, 3.0, 8.0])), QUICK)
    assert rows(pipeline) == slam.rows()


@pytest.mark.parametrize("seed", SEEDS)
def test_loss_and_a_late_start_never_give_a_wrong_row(seed):
    slam, rng = random_run(seed, resets=seed % 3 == 0, spins=seed % 4 < 2)
    timed = start_late(lose(slam.timed, rng, rng.choice([0.02, 0.1, 0.3])), rng.choice([0, 0.3]))
    pipeline = follow(delay(timed, rng, rng.choice([0.0, 3.0])), QUICK)
    assert pipeline.trajectory()
    assert set(rows(pipeline)) <= set(slam.rows())
    assert pipeline.counters.resets <= (seed % 3 == 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_reordering_within_topics_never_gives_a_wrong_row(seed):
    slam, rng = random_run(seed)
    pipeline = follow(delay(slam.timed, rng, 1.5, keep_order=False), QUICK)
    assert set(rows(pipeline)) <= set(slam.rows())
    assert len(rows(pipeline)) > len(slam.rows()) / 2
    assert pipeline.counters.resets == 0


@pytest.mark.parametrize("seed", SEEDS[:8])
def test_every_pose_is_mapped_or_counted(seed):
    slam, rng = random_run(seed)
    timed = lose(slam.timed, rng, 0.1)
    counters = follow(timed, QUICK).counters
    assert counters.poses == len(stamps_of(timed, NodePose))
    assert counters.nodes + counters.dropped_no_scan + counters.dropped_in_doubt >= counters.poses


def test_events_pair_every_node_that_arrived_despite_losses_around_a_closure():
    slam = Toolbox(events=True).drive(40, tick_every=20, close_every=15)
    lost = slam.stamps[25]
    timed = [(t, r) for t, r in slam.timed if not (isinstance(r, NodePose) and r.stamp_ns == lost)]
    assert rows(follow(timed)) == [row for row in slam.rows() if row[0] != 25]


def test_without_events_a_loss_before_a_closure_leaves_its_stretch_out():
    slam = Toolbox().drive(20).tick().drive(9).node(closing=True).drive(10).tick()
    lost = slam.stamps[25]
    timed = [(t, r) for t, r in slam.timed if not (isinstance(r, NodePose) and r.stamp_ns == lost)]
    pipeline = follow(timed)
    assert rows(pipeline) == [row for row in slam.rows() if not 20 <= row[0] < 29]
    assert pipeline.counters.dropped_in_doubt == 8


def test_a_lost_scan_costs_only_its_own_node():
    slam = Toolbox().drive(40, tick_every=20, close_every=15)
    lost = slam.stamps[25]
    timed = [p for p in slam.timed if not (isinstance(p[1], StampedScan) and p[1].stamp_ns == lost)]
    pipeline = follow(timed)
    assert rows(pipeline) == [row for row in slam.rows() if row[0] != 25]
    assert pipeline.counters.dropped_no_scan == 1


@pytest.mark.parametrize("events", [False, True])
@pytest.mark.parametrize("lagging", [(NodePose, StampedScan), (NodePose,), (MarkerGraph,)])
def test_a_backlog_of_many_ticks_as_in_a_fast_replay(events, lagging):
    slam = Toolbox(events=events).drive(150, tick_every=5, close_every=37).node(closing=True).tick()
    timed = sorted(slam.timed, key=lambda p: p[0] + 40 * SECOND * isinstance(p[1], lagging))
    pipeline = follow(timed)
    assert rows(pipeline) == slam.rows()
    assert stray_length(pipeline.mapper.segments()) < 1.0
