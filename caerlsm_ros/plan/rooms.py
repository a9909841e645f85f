"""Which triangles make a room: the floor is cut at every closed gap, and the scraps put back."""

from typing import NamedTuple

import numpy as np

from caerlsm_ros.core.geometry import Floats, Ints
from caerlsm_ros.plan.cells import Mask, starts_of_runs
from caerlsm_ros.plan.gaps import Gaps, Kind
from caerlsm_ros.plan.mesh import Mesh, components
from caerlsm_ros.plan.shapes import is_long, moments

CLOSET, SMALL_ROOM = 1.2, 5.0
LEAST_AREAS = np.array([CLOSET, SMALL_ROOM, SMALL_ROOM, SMALL_ROOM, np.inf, 2 * SMALL_ROOM])
"""Square metres, by `Kind`. The less a gap looks like a door, the more must lie behind it."""
ALL_BUT_SHUT, OPEN_TO_ROOM, OPEN_TO_CORRIDOR, OPEN_ALL_ROUND = 0.25, 0.7, 0.9, 1.3
"""A region's openings, as multiples of the root of its area."""
HUB = 4
"""A region from which this many rooms open is a corridor, whatever its shape."""
# The smallest first, so that the scraps of a room find each other before they find the next room.
# What depends on a corridor being whole waits for the final round.
_ROUNDS = (*((CLOSET * 2.0**power, False) for power in (*range(-2, 6), np.inf)), (np.inf, True))


class _Regions(NamedTuple):
    areas: Floats
    long: Mask
    visited: Mask


class _Borders(NamedTuple):
    pairs: Ints
    """(B, 2): the regions on both sides."""
    widths: Floats
    kinds: Ints
    bays: Mask
    driven: Mask

    def total(self, values: Floats | Mask, count: int) -> Floats:
        """Add up, for each region, a value of each border that it has."""
        return np.bincount(self.pairs.ravel(), values.repeat(2), count).astype(np.float64)


def label_rooms(mesh: Mesh, closed: Gaps, driven: Mask, visited: Mask) -> Ints:
    """Return the room of each triangle, counted from 0, or -1."""
    passable = mesh.passable
    cracks = np.flatnonzero(mesh.open & ~passable)
    passable[closed.edges] = False
    labels = components(len(mesh.triangles), mesh.sides[passable])
    edges, no = np.append(closed.edges, cracks), np.zeros(len(cracks), dtype=bool)
    kinds = np.append(closed.kinds, np.full(len(cracks), Kind.CRACK))
    columns = mesh.widths[edges], kinds, np.append(closed.bays, no), np.append(driven, no)
    integrals = np.vstack((moments(mesh) * mesh.floor, visited))
    for largest, final in _ROUNDS:
        while True:
            sums = np.array([np.bincount(labels, each) for each in integrals], dtype=np.float64)
            regions, pairs = (
                _Regions(sums[0], is_long(sums[:4]), sums[4] > 0),
                labels[mesh.sides[edges]],
            )
            between = pairs[:, 0] != pairs[:, 1]
            borders = _Borders._make(each[between] for each in (pairs, *columns))
            joins = _joins(regions, borders, final)
            joins = joins[regions.areas[joins[:, 0]] < largest]
            if not len(joins):
                break
            labels = components(len(regions.areas), joins)[labels]
    entered = regions.visited | (borders.total(borders.kinds != Kind.CRACK, len(sums[0])) > 0)
    kept = regions.areas >= np.where(entered, CLOSET, SMALL_ROOM)
    return np.where(kept, np.cumsum(kept) - 1, -1)[labels]


def _joins(regions: _Regions, borders: _Borders, final: bool) -> Ints:
    """Pair each region that is no room of its own with the neighbour that it is most open to."""
    areas, long, visited = regions
    ways = borders.total(borders.kinds != Kind.CRACK, len(areas))
    doorless = (borders.kinds >= Kind.ARCH) & (borders.kinds != Kind.CRACK)
    enclosed = borders.total(borders.widths * doorless, len(areas)) < OPEN_ALL_ROUND * np.sqrt(
        areas
    )

    pairs, openings, kinds, bays, driven = _by_pair(borders, areas)
    smaller, larger = pairs.T
    is_door, is_crack = kinds < Kind.ARCH, kinds == Kind.CRACK
    to_room = ((kinds <= Kind.ARCH) | bays)[:, None] & (areas[pairs[:, ::-1]] >= SMALL_ROOM)
    corridor = long | (np.bincount(pairs[to_room], minlength=len(areas)) >= HUB)
    off_corridor = corridor[pairs].any(axis=1)
    apart = (areas[smaller] >= LEAST_AREAS[kinds]) | is_crack & (ways[smaller] > 0)
    limits = np.where(off_corridor | is_door, OPEN_TO_CORRIDOR, OPEN_TO_ROOM)
    apart &= openings <= limits * np.sqrt(areas[smaller])
    # Only a door divides a corridor.
    apart &= is_door | is_crack | (enclosed & ~corridor)[pairs].any(axis=1)
    # Furniture divides no room. But it is more than that if each side has its own way in.
    has_entrance = borders.total(borders.driven, len(areas)) > 0
    walled = has_entrance[pairs].all(axis=1) & ~driven
    walled |= openings <= ALL_BUT_SHUT * np.sqrt(areas[smaller])
    apart &= (kinds != Kind.NARROWS) | off_corridor | walled
    bays &= areas[smaller] >= CLOSET
    if final:
        # What looks like a closet, off a room and never entered, is a gap behind furniture.
        apart &= (areas[smaller] >= SMALL_ROOM / 2) | off_corridor | visited[smaller]
        bays &= corridor[larger] & (ways[smaller] == 1)
    joined = np.flatnonzero(~(apart | bays))
    joined = joined[np.lexsort((-(openings * (1 + kinds))[joined], smaller[joined]))]
    return np.asarray(pairs[joined[starts_of_runs(smaller[joined])]])


def _by_pair(borders: _Borders, areas: Floats) -> _Borders:
    """Make one border of all between two regions, the smaller first, of the widest one's kind."""
    pairs = np.sort(borders.pairs)
    pairs = np.where((areas[pairs[:, 0]] <= areas[pairs[:, 1]])[:, None], pairs, pairs[:, ::-1])
    order = np.lexsort((-borders.widths, borders.kinds == Kind.CRACK))
    _, first, rows = np.unique((pairs[:, 0] * len(areas) + pairs[:, 1])[order], True, True)
    widths, driven = (np.bincount(rows, each[order]) for each in (borders.widths, borders.driven))
    widest = order[first]
    return _Borders(
        pairs[widest],
        widths.astype(np.float64),
        borders.kinds[widest],
        borders.bays[widest],
        driven > 0,
    )
