"""Planar motions on plain floats: for one pose, numpy costs more than matching a scan does."""

import math

from caerlsm_ros.core.geometry import Pose

STILL: Pose = (0.0, 0.0, 0.0)
LEVER = 4.0
"""Metres to a typical wall: what turns an angle into a distance."""


def advanced(pose: Pose, step: Pose) -> Pose:
    """Return where a step, given in the frame of `pose`, leads."""
    x, y, yaw = pose
    cos, sin = math.cos(yaw), math.sin(yaw)
    return (
        x + cos * step[0] - sin * step[1],
        y + sin * step[0] + cos * step[1],
        math.remainder(yaw + step[2], math.tau),
    )


def step_between(start: Pose, end: Pose) -> Pose:
    """Return the step that leads from `start` to `end`."""
    cos, sin = math.cos(start[2]), math.sin(start[2])
    dx, dy = end[0] - start[0], end[1] - start[1]
    return cos * dx + sin * dy, cos * dy - sin * dx, math.remainder(end[2] - start[2], math.tau)


def scaled(step: Pose, factor: float) -> Pose:
    """Return the step that the same arc makes in `factor` times the time."""
    turn = 0.5 * (factor - 1.0) * step[2]
    cos, sin = factor * math.cos(turn), factor * math.sin(turn)
    return cos * step[0] - sin * step[1], sin * step[0] + cos * step[1], factor * step[2]


def apart(first: Pose, second: Pose) -> float:
    """Return roughly how far a scan's points move between two poses, in metres."""
    turn = abs(math.remainder(first[2] - second[2], math.tau))
    return math.hypot(first[0] - second[0], first[1] - second[1]) + LEVER * turn
