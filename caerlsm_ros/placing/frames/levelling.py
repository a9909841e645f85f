"""Turns the scan of a tilted laser into that of a level one."""

import math

import numpy as np

from caerlsm_ros.core.scan import Scan
from caerlsm_ros.records.transforms import Transform

LEVEL = math.radians(1.0)
MAX_TILT = math.radians(45.0)
FLOOR = 0.05
CEILING = 2.0
"""Metres above the base frame, between which a return may be a wall's."""
SAME_SURFACE = 0.15
"""The share by which neighbouring ranges on one surface may differ."""


def tilt_of(mount: Transform) -> float:
    """Return the angle between the scan's plane and the floor, whichever side is up."""
    x, y, _, _ = mount.rotation
    return math.acos(min(abs(1.0 - 2.0 * (x * x + y * y)), 1.0))


def levelled(scan: Scan, mount: Transform) -> Scan:
    """Project the returns onto the floor, less those on the floor and on the ceiling.

    Projecting spaces the beams unevenly, so each is read off between its two tilted neighbours.
    """
    count = len(scan.ranges)
    if count < 2:
        return scan
    turn = Transform(rotation=mount.rotation)
    axes = np.array([turn.then(Transform(axis)).translation for axis in ((1, 0, 0), (0, 1, 0))]).T
    cos, sin = math.cos(mount.yaw), math.sin(mount.yaw)
    projection = np.array([(cos, sin), (-sin, cos)]) @ axes[:2]
    projection[1] *= np.sign(projection[1, 1])  # an upside-down laser stays so

    angles = scan.angle_min + scan.angle_increment * np.arange(count)
    tilted = np.linalg.inv(projection) @ (np.cos(angles), np.sin(angles))
    shifts = (np.arctan2(tilted[1], tilted[0]) - angles + math.pi) % math.tau - math.pi
    beams = np.arange(count) + shifts / scan.angle_increment
    before = np.clip(np.floor(beams), 0, count - 2).astype(int)
    share = beams - before

    valid = (scan.ranges > 0.0) & (scan.ranges >= scan.range_min) & (scan.ranges < scan.range_max)
    nearness = 1.0 / np.where(valid, scan.ranges, np.nan)  # along a wall, nearly linear in angle
    first, second = nearness[before], nearness[before + 1]
    usable = (np.abs(first - second) <= SAME_SURFACE * first) & (np.abs(share - 0.5) <= 1.0)
    ranges = 1.0 / np.where(usable, first + share * (second - first), np.nan) / np.hypot(*tilted)

    height = mount.translation[2]
    heights = height + ranges * (axes[2] @ tilted)
    # A base frame may lie above the floor, even above the laser.
    lowest = min(FLOOR, height / 2) if height > FLOOR else height - FLOOR
    ranges[(heights < lowest) | (heights > max(CEILING, height + 0.5))] = np.nan
    return Scan(ranges, scan.angle_min, scan.angle_increment, 0.0, scan.range_max)
