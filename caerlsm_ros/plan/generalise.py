"""Takes the detail out of a ring, as a draughtsman would: bumps go, and corners come back."""

import numpy as np

from caerlsm_ros.core.geometry import Floats
from caerlsm_ros.plan.cells import Mask
from caerlsm_ros.plan.chords import cross

AT_WALL, AT_DOOR, AT_FRONTIER = 0.07, 0.17, 0.35
"""Metres by which an outline may pass a vertex. At a door that is the depth of a thin wall."""
DETAIL_WIDTH = 1.3
DETAIL_AREA = 0.3
"""A bump or a missing corner is a detail up to these metres and square metres."""


def generalise(ring: Floats, walled: Mask, pinned: Mask) -> Floats:
    """Return fewer vertices. The floor is on the ring's left; pinned vertices are jambs."""
    ring = ring.copy()
    while len(ring) > 4:
        before, after = np.roll(ring, 1, axis=0), np.roll(ring, -1, axis=0)
        dropping = _cost_of_dropping(before, ring, after, walled, pinned)
        squaring, corners = _cost_of_squaring(before, ring, after, np.roll(after, -1, axis=0))
        squaring[pinned | np.roll(pinned, -1)] = np.inf
        costs = np.minimum(dropping, squaring)
        # All the cheapest at once, as long as none changes what another's cost was based on.
        ranks = np.argsort(np.argsort(costs, kind="stable"))
        rivals = np.min([np.roll(ranks, shift) for shift in (-2, -1, 1, 2)], axis=0)
        gone = np.flatnonzero((costs < 1.0) & (ranks < rivals))
        if not len(gone):
            break
        squared = gone[squaring[gone] < dropping[gone]]
        ring[(squared + 1) % len(ring)] = corners[squared]
        kept = np.delete(np.arange(len(ring)), gone)
        ring, walled, pinned = ring[kept], walled[kept], pinned[kept]
    return ring


def _cost_of_dropping(
    before: Floats, vertices: Floats, after: Floats, walled: Mask, pinned: Mask
) -> Floats:
    """Return what it takes to go straight past each vertex, as a share of what is allowed."""
    base, offset = after - before, vertices - before
    widths = np.maximum(np.hypot(*base.T), 1e-9)
    foot = np.clip((offset * base).sum(axis=1) / widths**2, 0.0, 1.0)
    slack = np.select([pinned, walled], [AT_DOOR, AT_WALL], AT_FRONTIER)
    as_noise = np.hypot(*(offset - foot[:, None] * base).T) / slack
    as_detail = np.abs(cross(base, offset)) / 2 / DETAIL_AREA
    # A shadow that furniture casts into a room may be larger: no wall says that the room ends.
    sizes = np.where(~walled & (cross(base, offset) > 0), 2.0, 1.0)
    detail = (widths < sizes * DETAIL_WIDTH) & ~pinned
    return np.asarray(np.minimum(as_noise, np.where(detail, as_detail / sizes**2, np.inf)))


def _cost_of_squaring(
    before: Floats, starts: Floats, ends: Floats, after: Floats
) -> tuple[Floats, Floats]:
    """Likewise for putting, in each edge's place, the point at which its neighbours meet."""
    into, edge, out = starts - before, ends - starts, after - ends
    sizes = [np.hypot(*each.T) for each in (into, edge, out)]
    turn = cross(into, out)
    sharp = np.abs(turn) > 0.7 * sizes[0] * sizes[2]
    onward = (cross(edge, out) / np.where(sharp, turn, 1.0))[:, None] * into
    # Short neighbours are clutter, and may point anywhere.
    short = (sizes[1] < DETAIL_WIDTH) & (np.minimum(sizes[0], sizes[2]) > DETAIL_WIDTH)
    costs = np.abs(cross(onward, edge)) / 2 / DETAIL_AREA
    return np.where(sharp & short, costs, np.inf), starts + onward
