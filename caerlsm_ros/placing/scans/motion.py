"""Planar motions on plain floats, compiled: for one pose, numpy costs as much as a match."""

from caerlsm_ros.core.geometry import Pose

if False:  # for mypy
    from math import cos, fabs, hypot, pi, remainder, sin

STILL: Pose = (0.0, 0.0, 0.0)
LEVER = 4.0
"""Metres to a typical wall: what turns an angle into a distance."""


def advanced(pose: Pose, step: Pose) -> Pose:
    """Return where a step, given in the frame of `pose`, leads."""
    x, y, yaw = pose
    dx, dy, turn = step
    c, s = cos(yaw), sin(yaw)
    return x + c * dx - s * dy, y + s * dx + c * dy, remainder(yaw + turn, 2.0 * pi)


def step_between(start: Pose, end: Pose) -> Pose:
    """Return the step that leads from `start` to `end`."""
    x, y, yaw = start
    end_x, end_y, end_yaw = end
    c, s, dx, dy = cos(yaw), sin(yaw), end_x - x, end_y - y
    return c * dx + s * dy, c * dy - s * dx, remainder(end_yaw - yaw, 2.0 * pi)


def scaled(step: Pose, factor: float) -> Pose:
    """Return the step that the same arc makes in `factor` times the time."""
    dx, dy, turn = step
    bend = 0.5 * (factor - 1.0) * turn
    c, s = factor * cos(bend), factor * sin(bend)
    return c * dx - s * dy, s * dx + c * dy, factor * turn


def apart(first: Pose, second: Pose) -> float:
    """Return roughly how far a scan's points move between two poses, in metres."""
    dx, dy, turn = step_between(first, second)
    return hypot(dx, dy) + LEVER * fabs(turn)
