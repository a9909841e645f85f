"""What a miss does to a profile. Segments and points are in the profile's own frame."""

import cython

if False:  # for mypy
    from caerlsm_ros.core.native.records import (
        Bin,
        Point,
        Profile,
        Segment,
        as_long,
        bin_at,
        centre_of,
        fabs,
        frame_of,
        into,
        is_watched,
        length,
    )

MISS_DEPTH = 0.08  # m behind its segment that a miss reaches
MISS_FRONT = 1.0  # m before it; all is free up to the laser, but this bounds the work
MAX_MISSES = 4
SPARE_MISSES = 4  # kept for what was erased, in case a closure moves some of the others off it


def add_miss(profile: Profile, free: Segment, laser: Point, node: int) -> bool:
    """Count a miss in the bins between the laser and its segment; tell if there were any."""
    chord, size = frame_of(free), length(free)
    eye = into(chord, laser.x, laser.y)
    height, side = fabs(eye.y), 1.0 if eye.y > 0.0 else -1.0
    if height < 1e-3:
        return False
    reach = min(MISS_FRONT, 0.99 * height)
    near, far = 1.0 - reach / height, 1.0 + MISS_DEPTH / height
    left, right = min(free.x1, free.x2) - laser.x, max(free.x1, free.x2) - laser.x
    first = max(bin_at(profile, laser.x + min(near * left, far * left)), 0)
    last = bin_at(profile, laser.x + max(near * right, far * right))
    stop, touched = min(last + 1, as_long(profile.bins.size())), 0
    for index in range(first, stop):
        cell = cython.address(profile.bins[index])
        if not is_watched(cell) or cell.last_look >= node:
            continue
        point = into(chord, centre_of(profile, index), cell.offset)
        front = side * point.y
        if -MISS_DEPTH <= front <= reach:
            along = eye.x + (point.x - eye.x) * height / (height - front)
            if 0.0 <= along <= size:
                count_miss(cell, node)
                touched += 1
    if touched:
        profile.alive = any_watched(profile)
    return touched > 0


def count_miss(cell: Bin, node: int) -> None:
    """A bin is erased after as many misses in a row as it had hits, up to MAX_MISSES."""
    cell.last_look = node
    if cell.seen == 0.0:
        cell.misses -= 1
        return
    cell.misses += 1
    if cell.passes < 255:
        cell.passes += 1
    if cell.misses >= MAX_MISSES or cell.misses + 0.5 > cell.seen:
        cell.misses = SPARE_MISSES if cell.misses > 1 else 0  # one hit alone is never shown
        cell.seen, cell.weight, cell.scatter, cell.starts, cell.passes = 0.0, 0.0, 0.0, 0, 0


def any_watched(profile: Profile) -> bool:
    for index in range(profile.bins.size()):
        if is_watched(cython.address(profile.bins[index])):
            return True
    return False
