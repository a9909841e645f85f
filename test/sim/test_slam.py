from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from caerlsm_ros.core.geometry import compose, wrap
from caerlsm_ros.records.types import (
    LoopClosure,
    MarkerGraph,
    NewNode,
    NodePose,
    PoseGraph,
    StampedScan,
)
from caerlsm_ros.sim.buildings import office
from caerlsm_ros.sim.slam import Simulation

SIMULATION = Simulation(office(), laps=1.3)


@pytest.fixture(scope="module")
def played():
    run = SIMULATION.run()
    times, records = zip(*run, strict=True)
    return run, times, records


def of_kind(records, kind):
    return [record for record in records if isinstance(record, kind)]


def test_records_come_in_the_order_of_slam_toolbox(played):
    run, times, records = played
    assert list(times) == sorted(times)
    assert len(of_kind(records, LoopClosure)) == len(run.closures) > 1
    before = {LoopClosure: StampedScan, NewNode: NodePose, PoseGraph: MarkerGraph}
    for previous, record in pairwise(records):
        assert isinstance(previous, before.get(type(record), object))
    stamps = [scan.stamp_ns for scan in of_kind(records, StampedScan)]
    assert [pose.stamp_ns for pose in of_kind(records, NodePose)] == stamps[::3] == run.stamps_ns


def test_markers_repeat_the_poses_bit_for_bit_until_a_closure(played):
    run, _, records = played
    born = np.array([record.pose for record in of_kind(records, NodePose)])
    for graph in of_kind(records, MarkerGraph):
        since = max((node for node in run.closures if node in graph.ids), default=0)
        assert np.array_equal(graph.positions[since:], born[since : len(graph.ids), :2])
        assert not (graph.positions[1:since] == born[1:since, :2]).all(axis=1).any()
    assert np.array_equal(records[-1].positions, run.graph.poses[:, :2])


def test_drift_is_plain_to_see_and_closures_put_it_right(played):
    run, _, records = played
    truth = SIMULATION.truth()
    born = np.array([record.pose for record in of_kind(records, NodePose)])
    assert np.abs(born - truth)[:, :2].max() > 0.5
    assert np.abs(run.graph.poses - truth)[:, :2].max() < 0.02
    assert np.abs(wrap(run.graph.poses - truth)[:, 2]).max() < 0.005
    assert compose(run.map_to_odom, run.odometry)[:2] == pytest.approx(born[-1, :2])


def test_keyframes_are_the_nodes_of_the_run(played):
    _, _, records = played
    scans, poses = of_kind(records, StampedScan)[::3], of_kind(records, NodePose)
    for keyframe, stamped, pose in zip(SIMULATION.keyframes(), scans, poses, strict=True):
        assert np.array_equal(keyframe.scan.ranges, stamped.scan.ranges)
        assert np.array_equal(keyframe.laser_pose, compose(pose.pose, SIMULATION.mount))


def test_a_resting_robot_without_event_topics_sends_only_scans_and_markers():
    records = [record for _, record in replace(SIMULATION, events=False, rest=20.0).run()]
    assert not of_kind(records, (LoopClosure, NewNode, PoseGraph))
    assert {type(record) for record in records[-120:]} == {StampedScan, MarkerGraph}
