"""Scans of small scenes and of the simulated office, at their true poses."""

import functools

import numpy as np

from caerlsm_ros.sim.buildings import office
from caerlsm_ros.sim.lidar import LMS1XX
from caerlsm_ros.sim.slam import Simulation
from caerlsm_ros.sim.world import World, floor_plan
from support import truth

HALL = floor_plan([(0, 0, 10, 6)])


def frames(walls, count, pose=(4.0, 3.0, 0.5), seed=0, lidar=LMS1XX):
    rng = np.random.default_rng(seed)
    poses = pose + rng.normal(0, 0.1, (count, 3))
    return [(lidar.scan(World(np.array(walls, float)), pose, 0, rng), pose) for pose in poses]


@functools.cache
def lap():
    simulation = Simulation(office(), seed=1, laps=1.0)
    scans = [keyframe.scan for keyframe in simulation.keyframes()]
    return list(zip(scans, truth.compose(simulation.truth(), simulation.mount), strict=True))


def poses_of(frames):
    return np.array([pose for _, pose in frames])
