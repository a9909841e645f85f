"""What a node saw, as rows x1, y1, x2, y2: placed, packed and compared. Compiled, since numpy
would spend ten times as long on so few rows as the mapper does on the whole scan.
"""

from typing import Any

import cython
import numpy as np

from caerlsm_ros.core.geometry import Floats

if False:  # for mypy
    from builtins import max as fmax
    from builtins import min as fmin
    from builtins import round as rint
    from math import cos, fabs, hypot, sin

UNIT = 0.001  # m, of a packed segment
_UNIT = UNIT
_REACH = UNIT * 32767
_TOLERANCE = 0.04  # m; a smaller closure cannot carry a segment to another wall
_MIN_SHARE = 0.5
_MIN_LENGTH = 0.25
_STEP_TOLERANCE = 0.1


def placed(segments: Floats, x: float, y: float, yaw: float) -> Floats:
    """Move segments out of the frame that has this pose."""
    rows = moved = np.empty((segments.shape[0], 4))
    cosine, sine = cos(yaw), sin(yaw)
    for row in range(segments.shape[0]):
        for end in range(0, 4, 2):
            rows[row, end] = x + cosine * segments[row, end] - sine * segments[row, end + 1]
            rows[row, end + 1] = y + sine * segments[row, end] + cosine * segments[row, end + 1]
    return moved


def unpacked(packed: Any, poses: Floats) -> Floats:
    """Return the packed segments (N, S, 4) of nodes at their poses (N, 3), as (N * S, 4)."""
    count = packed.shape[1]
    rows = segments = np.empty((packed.shape[0] * count, 4))
    for node in range(packed.shape[0]):
        cosine, sine = _UNIT * cos(poses[node, 2]), _UNIT * sin(poses[node, 2])
        for slot in range(count):
            for end in range(0, 4, 2):
                x, y = packed[node, slot, end], packed[node, slot, end + 1]
                rows[node * count + slot, end] = poses[node, 0] + cosine * x - sine * y
                rows[node * count + slot, end + 1] = poses[node, 1] + sine * x + cosine * y
    return segments


def pack_longest(segments: Floats, packed: Any) -> None:
    """Round the longest segments to UNITs. One that is too far away to fit leaves its row zero."""
    limit, previous = 1e300, -1
    for slot in range(min(packed.shape[0], segments.shape[0])):
        longest, most = -1, -1.0
        for row in range(segments.shape[0]):
            length = hypot(segments[row, 2] - segments[row, 0], segments[row, 3] - segments[row, 1])
            if length > most and (length < limit or (length == limit and row > previous)):
                longest, most = row, length
        limit, previous, furthest = most, longest, 0.0
        for column in range(4):
            furthest = fmax(furthest, fabs(segments[longest, column]))
        for column in range(4 if furthest < _REACH else 0):
            packed[slot, column] = cython.cast("short", rint(segments[longest, column] / _UNIT))


def agrees(fresh: Floats, known: Floats, step_excess: float) -> bool:
    """Say whether a node's segments lie on the known ones, so that no closure can lie between.

    Parallel walls cannot show a jump along them. There the robot's last step must be as long as
    its earlier ones: `step_excess` is the difference.
    """
    total = total_matched = doubled_x = doubled_y = 0.0
    for row in range(fresh.shape[0]):
        x, y = fresh[row, 2] - fresh[row, 0], fresh[row, 3] - fresh[row, 1]
        length = fmax(hypot(x, y), 1e-9)
        x, y, matched = x / length, y / length, 0.0
        for other in range(known.shape[0]):
            shared = shared_length(
                cython.address(fresh[row, 0]), x, y, length, cython.address(known[other, 0])
            )
            matched = fmax(matched, shared)
        total += length
        total_matched += matched
        # With its angle doubled, a direction adds to its opposite and cancels its normal.
        doubled_x += matched * (x * x - y * y)
        doubled_y += matched * 2.0 * x * y
    if total_matched < fmax(_MIN_SHARE * total, _MIN_LENGTH):
        return False
    crosswise = (total_matched - hypot(doubled_x, doubled_y)) / 2.0
    return crosswise >= _MIN_LENGTH or fabs(step_excess) <= _STEP_TOLERANCE


def shared_length(line: Any, along_x: float, along_y: float, length: float, other: Any) -> float:
    """Return the length of the stretch of `line` on which `other` lies."""
    x, y = other[0] - line[0], other[1] - line[1]
    span_x, span_y = other[2] - other[0], other[3] - other[1]
    start, run = x * along_x + y * along_y, span_x * along_x + span_y * along_y
    aside, rise = y * along_x - x * along_y, span_y * along_x - span_x * along_y
    if run <= 0.0 or run * run <= 0.9801 * (run * run + rise * rise):  # over 8 degrees apart
        return 0.0
    low, high = fmax(start, 0.0), fmin(start + run, length)
    apart = fmax(
        fabs(aside + rise / run * (low - start)), fabs(aside + rise / run * (high - start))
    )
    return high - low if apart < _TOLERANCE else 0.0
