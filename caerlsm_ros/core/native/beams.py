"""Holds a scan's beams against walls."""

from typing import Any

from caerlsm_ros.core.geometry import Floats

if False:  # for mypy
    from caerlsm_ros.core.native.surfel_records import cos, fabs, hypot, sin

ON_WALL = 0.05  # m from a wall, within which it explains a return
BEHIND = 0.2  # m behind a wall, from which a return contradicts it
END = 0.05  # m at each end of a wall that a beam may graze


def confront(
    walls: Floats, points: Any, x: float, y: float, yaw: float, reach: float
) -> tuple[int, int]:
    """Count the returns that lie on a wall that faces the laser, and those that pierce a wall.

    `points` are float32 (N, 2) in the frame of the laser at x, y, yaw, and nearer than `reach`.
    """
    c, s = cos(yaw), sin(yaw)
    flags = bytearray(points.shape[0])
    for row in range(walls.shape[0]):
        ax, ay = walls[row, 0] - x, walls[row, 1] - y
        dx, dy = walls[row, 2] - walls[row, 0], walls[row, 3] - walls[row, 1]
        length = hypot(dx, dy)
        if length == 0.0 or hypot(ax + 0.5 * dx, ay + 0.5 * dy) > reach + 0.5 * length:
            continue
        # In the wall's frame the laser is at (along, height), and free space is above.
        along, height = -(ax * dx + ay * dy) / length, (ax * dy - ay * dx) / length
        ux, uy = (c * dx + s * dy) / length, (c * dy - s * dx) / length
        for beam in range(points.shape[0]):
            run = points[beam, 0] * ux + points[beam, 1] * uy
            rise = points[beam, 1] * ux - points[beam, 0] * uy
            if fabs(height + rise) <= ON_WALL:
                if height > 0.0 and -ON_WALL <= along + run <= length + ON_WALL:
                    flags[beam] = flags[beam] | 1
            elif (
                fabs(height + rise) > BEHIND
                and height * (height + rise) < 0.0
                and END < along - run * height / rise < length - END
            ):
                flags[beam] = flags[beam] | 2
    explained = pierced = 0
    for beam in range(points.shape[0]):
        explained += flags[beam] & 1
        pierced += flags[beam] >> 1
    return explained, pierced
