"""Which triangles make a room: the floor is cut at every closed gap, and the scraps put back."""

import numpy as np

from caerlsm_ros.core.geometry import Floats, Ints
from caerlsm_ros.plan.borders import Borders
from caerlsm_ros.plan.cells import Mask
from caerlsm_ros.plan.gaps import Gaps, Kind
from caerlsm_ros.plan.mesh import Mesh, components
from caerlsm_ros.plan.shapes import is_long, moments, short_sides
from caerlsm_ros.plan.sizes import SINGLE_DOOR, SMALLEST_BAY

CLOSET, SMALL_ROOM, BEHIND_DESKS = 1.2, 5.0, 9.0
LEAST_AREAS = np.array([CLOSET, SMALL_ROOM, SMALL_ROOM, SMALL_ROOM, np.inf, 2 * SMALL_ROOM])
"""Square metres, by `Kind`. The less a gap looks like a door, the more must lie behind it."""
ALL_BUT_SHUT, OPEN_TO_ROOM, OPEN_TO_CORRIDOR, OPEN_ALL_ROUND = 0.25, 0.7, 0.9, 1.3
"""A region's openings, as multiples of the root of its area."""
NO_NECK = 0.9
"""An opening with this share of a region's breadth does not narrow it."""
HUB = 4
"""A region from which this many rooms open is a corridor, whatever its shape."""
# The smallest first, so that the scraps of a room find each other before they find the next room.
# What depends on a corridor being whole waits for the final round.
_ROUNDS = (*((CLOSET * 2.0**power, False) for power in (*range(-2, 6), np.inf)), (np.inf, True))


def label_rooms(mesh: Mesh, closed: Gaps, driven: Mask, visited: Mask) -> Ints:
    """Return the room of each triangle, counted from 0, or -1."""
    passable = mesh.passable
    cracks = np.flatnonzero(mesh.open & ~passable)
    passable[closed.edges] = False
    labels = components(len(mesh.triangles), mesh.sides[passable])
    edges, no = np.append(closed.edges, cracks), np.zeros(len(cracks), dtype=bool)
    kinds = np.append(closed.kinds, np.full(len(cracks), Kind.CRACK))
    flags = np.append(closed.bays, no), np.append(closed.solid, ~no), np.append(driven, no)
    integrals = np.vstack((moments(mesh) * mesh.floor, visited))
    for largest, final in _ROUNDS:
        while True:
            sums = np.array([np.bincount(labels, each) for each in integrals], dtype=np.float64)
            areas, pairs = sums[0], labels[mesh.sides[edges]]
            between, columns = pairs[:, 0] != pairs[:, 1], (mesh.widths[edges], kinds, *flags)
            borders = Borders._make(each[between] for each in (pairs, *columns))
            joins = _joins(sums[:4], sums[4] > 0, borders, final)
            joins = joins[areas[joins[:, 0]] < largest]
            if not len(joins):
                break
            labels = components(len(areas), joins)[labels]
    entered = (sums[4] > 0) | (borders.total(borders.kinds != Kind.CRACK, len(areas)) > 0)
    kept = areas >= np.where(entered, CLOSET, SMALL_ROOM)
    return np.where(kept, np.cumsum(kept) - 1, -1)[labels]


def _joins(sums: Floats, visited: Mask, borders: Borders, final: bool) -> Ints:
    """Pair each region that is no room of its own with the neighbour that it is most open to."""
    areas, count = sums[0], len(visited)
    ways = borders.total(borders.kinds != Kind.CRACK, count)
    doorless = (borders.kinds >= Kind.ARCH) & (borders.kinds != Kind.CRACK)
    enclosed = borders.total(borders.widths * doorless, count) < OPEN_ALL_ROUND * np.sqrt(areas)
    has_entrance = borders.total(borders.driven, count) > 0

    (pairs, widest, kinds, bays, solid, driven), openings = borders.by_pair(areas)
    smaller, larger = pairs.T
    area, is_door, is_crack = areas[smaller], kinds < Kind.ARCH, kinds == Kind.CRACK
    to_room = ((kinds <= Kind.ARCH) | bays)[:, None] & (areas[pairs[:, ::-1]] >= SMALL_ROOM)
    corridor = is_long(sums) | (np.bincount(pairs[to_room], minlength=count) >= HUB)
    off_corridor, narrow = corridor[pairs].any(axis=1), openings <= SINGLE_DOOR

    apart = (area >= LEAST_AREAS[kinds]) | is_crack & (ways[smaller] > 0)
    apart |= (kinds != Kind.MOUTH) & off_corridor & narrow & (area >= SMALLEST_BAY)
    limits = np.where(off_corridor | is_door & narrow, OPEN_TO_CORRIDOR, OPEN_TO_ROOM)
    apart &= openings <= limits * np.sqrt(area)
    # Only a door divides a corridor, and a corridor's end is open across its whole breadth.
    leads_on = (widest >= NO_NECK * short_sides(sums[:, smaller])) & (ways[smaller] > 2)
    apart &= is_door | is_crack | (enclosed & ~corridor)[pairs].any(axis=1) & ~leads_on
    # Furniture divides no room. But it is more than that if each side has its own way in.
    walled = has_entrance[pairs].all(axis=1) & ~driven | (openings <= ALL_BUT_SHUT * np.sqrt(area))
    apart &= (kinds != Kind.NARROWS) | off_corridor | walled
    bays &= area >= CLOSET
    if final:
        # What looks like a closet, off a room and never entered, is a gap behind furniture.
        apart &= (area >= SMALL_ROOM / 2) | off_corridor | visited[smaller]
        apart &= (area >= BEHIND_DESKS) | off_corridor | solid
        bays &= corridor[larger] & (ways[smaller] == 1)
    joined = ~(apart | bays)
    return _most_open(pairs[joined], (openings * (1 + kinds))[joined], count)


def _most_open(pairs: Ints, openness: Floats, count: int) -> Ints:
    """Choose a pair for each smaller region. It waits if it is more open to one smaller still."""
    best = np.zeros(count)
    np.maximum.at(best, pairs, openness[:, None])
    chosen = pairs[openness == best[pairs[:, 0]]]
    return np.asarray(chosen[np.unique(chosen[:, 0], True)[1]])
