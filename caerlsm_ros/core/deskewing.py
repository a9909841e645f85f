"""Undoes the laser's motion within a sweep."""

from caerlsm_ros.core.geometry import Pose
from caerlsm_ros.core.native.deskew import resample
from caerlsm_ros.core.scan import Scan


def deskewed(scan: Scan, motion: Pose) -> Scan:
    """Return the scan as read in one instant, in the middle of its sweep.

    `motion` is the laser's, in its own frame, from the first index of the ranges to the last.
    """
    if len(scan.ranges) < 2:
        return scan
    beams = scan.angle_min, scan.angle_increment, scan.range_min, scan.range_max
    return Scan(resample(scan.ranges, *beams, *motion), *beams)
