"""Starts the demo, out of reach of any real robot."""

from collections.abc import Callable
from dataclasses import dataclass

from caerlsm_ros.core.geometry import Floats
from caerlsm_ros.plan.parts import FloorPlan
from caerlsm_ros.ros.isolation import isolate
from caerlsm_ros.sim.buildings import office
from caerlsm_ros.sim.slam import Simulation


class DemoError(RuntimeError):
    """The node did not start, or did not answer."""


@dataclass(frozen=True, eq=False)
class View:
    """The walls in the node's markers, and the robot's path as SLAM had it then."""

    segments: Floats
    path: Floats
    plan: FloorPlan | None = None


def demo_simulation() -> Simulation:
    """One lap of the office, with the topics that every slam_toolbox has."""
    return Simulation(office(), events=False)


def run_demo(simulation: Simulation, tell: Callable[[str], None]) -> tuple[View, View]:
    """Return the map just before the first loop closure, and at the end."""
    isolate()
    try:
        from caerlsm_ros.ros.demo.drive import drive  # only now, since it imports rclpy
    except ImportError as error:
        raise DemoError(f"{error}; source a ROS 2 installation, or run `make demo`") from None
    return drive(simulation, tell)
