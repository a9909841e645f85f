"""Takes the detail out of a ring, as a draughtsman would: bumps go whole, and corners come back.

Some edges are kept, and each is joined to the next, straight across or where their lines meet.
The cheapest choice wins. A vertex costs 1, and all else is priced in vertices.
"""

import numpy as np
from scipy.spatial import cKDTree

from caerlsm_ros.core.geometry import Floats, Ints
from caerlsm_ros.plan.cells import Mask
from caerlsm_ros.plan.chords import cross
from caerlsm_ros.plan.sizes import SPACING

AT_WALL, AT_FRONTIER, AT_DOOR = 0.07, 0.35, 0.35
"""Metres by which an outline may pass a vertex. At a door that is the depth of a wall."""
FLOOR, WALL, FURNITURE, SHADOW = 0.12, 0.05, 0.2, 0.5
"""Square metres that a vertex is worth: of floor left out, and of the others taken in."""
LARGEST_DETAIL, LONGEST_DETAIL = 2.5, 1.5
"""The square metres that one joint may change, and the metres of a wall that it may leave."""
OFF_WALL = 0.7
"""The price of an edge that follows no wall."""
MOST_SKIPPED = 12


def generalise(ring: Floats, jambs: Mask, walls: cKDTree) -> Floats:
    """Return fewer vertices. The floor is on the ring's left, and `walls` holds points on them."""
    kept = _without_noise(ring, np.where(_near(walls, ring), AT_WALL, AT_FRONTIER))
    if len(kept) <= 4:
        return np.asarray(ring[kept])
    # The longest edge is sure to stay, so the search starts and ends there.
    kept = np.roll(kept, -np.argmax(_size(np.roll(ring[kept], -1, axis=0) - ring[kept])))
    simple = _cheapest(ring[kept], jambs[kept], walls)
    simple = simple[_without_noise(simple, np.full(len(simple), AT_WALL))]
    return np.asarray(simple if len(simple) >= 3 else ring[kept])


def _without_noise(ring: Floats, slack: Floats) -> Ints:
    """Return the rows of the vertices that stand out from their neighbours by their slack."""
    rows = np.arange(len(ring))
    while len(rows) > 4:
        costs = _aside(ring[rows], ring[np.roll(rows, 1)], ring[np.roll(rows, -1)]) / slack[rows]
        # All the cheapest at once, as long as none changes what another's cost was based on.
        ranks = np.argsort(np.argsort(costs, kind="stable"))
        gone = (costs < 1.0) & (ranks < np.minimum(np.roll(ranks, 1), np.roll(ranks, -1)))
        if not gone.any():
            break
        rows = rows[~gone]
    return rows


def _cheapest(ring: Floats, jambs: Mask, walls: cKDTree) -> Floats:
    prices, joints = _joints(ring, jambs, walls)
    totals, came_by = np.full(len(ring) + prices.shape[1], np.inf), {}
    totals[0] = 0.0
    for edge, offers in enumerate(prices):
        offers = offers + totals[edge]
        for skipped in np.flatnonzero(offers < totals[edge + 1 :][: len(offers)]).tolist():
            totals[edge + 1 + skipped], came_by[edge + 1 + skipped] = offers[skipped], skipped
    vertices, edge = [], len(ring)
    while edge:
        edge, skipped = edge - 1 - came_by[edge], came_by[edge]
        vertices.append(joints[edge, skipped])
    ring = np.vstack(vertices[::-1])
    return np.asarray(ring[(ring != np.roll(ring, 1, axis=0)).any(axis=1)])


def _joints(ring: Floats, jambs: Mask, walls: cKDTree) -> tuple[Floats, Floats]:
    """Join each edge to the one after S skipped. Return prices (N, S) and vertices (N, S, 2, 2)."""
    span = min(MOST_SKIPPED, len(ring) - 3) + 1
    rows = (np.arange(len(ring))[:, None] + np.arange(span + 2)) % len(ring)
    points, is_jamb = ring[rows], jambs[rows]
    middles = (ring + np.roll(ring, -1, axis=0)) / 2
    walled = (_near(walls, middles) | jambs & np.roll(jambs, -1))[rows]
    # Furniture juts into the room, and a curved wall does not.
    juts = cross(ring - np.roll(ring, 1, axis=0), np.roll(ring, -1, axis=0) - ring) < 0
    behind = np.select([~walled, (juts | np.roll(juts, -1))[rows]], [SHADOW, FURNITURE], WALL)
    # The first edge ends at `start`, and the second begins at `end`.
    before, start, end, after = points[:, :1], points[:, 1:2], points[:, 1:-1], points[:, 2:]
    start = np.broadcast_to(start, end.shape)
    skipped = np.tri(span, k=-1, dtype=bool)

    def price_by(apex: Floats) -> Floats:
        """Price what changes if the outline goes from `start` by `apex` to `end`."""
        apex, firsts, seconds = apex[:, :, None], end[:, None], after[:, None]
        lost = cross(firsts - apex, seconds - apex) / 2 * skipped
        worth = np.where(lost > 0, FLOOR, behind[:, None, 1:-1])
        aside = np.minimum(*(_aside(firsts, each[:, :, None], apex) for each in (start, end)))
        leaves_door = (skipped & is_jamb[:, None, 1:-1] & (aside > AT_DOOR)).any(axis=2)
        sizes = _size(seconds - firsts)
        leaves_wall = walled[:, None, 1:-1] & (np.abs(lost) > SPACING * sizes / 2)
        allowed = ~leaves_door & ~(leaves_wall & (sizes > LONGEST_DETAIL)).any(axis=2)
        allowed &= np.abs(lost).sum(axis=2) < LARGEST_DETAIL
        return np.where(allowed, (np.abs(lost) / worth).sum(axis=2), np.inf)

    bends = np.stack((_aside(start, before, end), _aside(end, start, after))) > AT_WALL
    across = price_by((start + end) / 2) + bends.sum(axis=0) + OFF_WALL * bends.all(axis=0)
    across[:, 0] = 1.0

    into, out = start - before, after - end
    turn = cross(into, out)
    sharp = np.abs(turn) > 0.7 * _size(into) * _size(out)
    onward, back = (cross(end - start, each) / np.where(sharp, turn, 1.0) for each in (out, -into))
    corners = start + onward[..., None] * into
    # A short edge may point anywhere, so it is not drawn out far.
    sound = sharp & (np.minimum(onward, back) > -0.45) & (np.maximum(onward, back) < 2.0)
    meeting = np.where(sound, price_by(corners) + 1.0, np.inf)

    meets = (meeting < across)[..., None]
    joints = np.stack([np.where(meets, corners, each) for each in (start, end)], axis=2)
    return np.minimum(meeting, across) + OFF_WALL * ~walled[:, 1:-1], joints


def _aside(points: Floats, starts: Floats, ends: Floats) -> Floats:
    """Return the distance from each point to a segment."""
    base, offset = ends - starts, points - starts
    foot = np.clip((offset * base).sum(axis=-1) / np.maximum(_size(base) ** 2, 1e-18), 0.0, 1.0)
    return _size(offset - foot[..., None] * base)


def _near(walls: cKDTree, points: Floats) -> Mask:
    return np.asarray(walls.query(points, distance_upper_bound=SPACING)[0] < SPACING)


def _size(vectors: Floats) -> Floats:
    return np.asarray(np.hypot(vectors[..., 0], vectors[..., 1]))
