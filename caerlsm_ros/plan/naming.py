"""Ids that hold still, with no memory of an earlier plan: a saved map gives those it had live.

A room is named after the first observation in it, and a door after the first that was made through
it. Observations are only ever added, and move with their nodes, so neither growth nor a loop
closure changes which came first.
"""

import numpy as np
from scipy.spatial import cKDTree

from caerlsm_ros.core.geometry import Floats, Ints, lengths
from caerlsm_ros.core.walls import WallMap
from caerlsm_ros.plan.cells import Mask, grouped, holds, keys_of
from caerlsm_ros.plan.chords import cross
from caerlsm_ros.plan.seen_floor import covered_cells, sights
from caerlsm_ros.plan.sizes import SMALLEST_BAY, SPACING

SHORTEST = 0.5
"""Metres. A shorter segment may be a jamb, which is in neither room."""
IN_FRONT, FURTHEST_BACK = 0.3, 1.2


class Names:
    def __init__(self, wall_map: WallMap) -> None:
        lasers, segments, nodes = sights(wall_map)
        middles = (segments[:, :2] + segments[:, 2:]) / 2
        # Within a scan the nearest come first: they are in the room where it was taken.
        order = np.lexsort((np.hypot(*(middles - lasers).T), nodes))
        order = order[lengths(segments)[order] >= SHORTEST]
        self._lasers, self._targets, segments = lasers[order], middles[order], segments[order]
        left = (segments[:, 2:] - segments[:, :2])[:, ::-1] * (-1, 1) / lengths(segments)[:, None]
        self._spots = self._targets + IN_FRONT * left
        back = self._lasers - self._targets
        self._back = back / np.maximum(np.hypot(*back.T), FURTHEST_BACK)[:, None]
        self._walls = wall_map.walls.segments.reshape(-1, 2, 2)

    def of_rooms(self, rooms: list[Floats]) -> Ints:
        """Return the id of each room, given as its triangles (T, 3, 2)."""
        lows, highs = self._walls.min(axis=1), self._walls.max(axis=1)
        ids = []
        for triangles, inside in zip(rooms, grouped(self._seen_in(rooms), len(rooms)), strict=True):
            corners = triangles.reshape(-1, 2)
            near = ((lows < corners.max(axis=0)) & (highs > corners.min(axis=0))).all(axis=1)
            walls = self._walls[near]
            # Before a loop closes, drift can lay a room over what was seen of another.
            clear = (row for row in inside if not self._crosses(row, walls).any())
            # But a room behind glass, more than a glimpse, has only sights that cross a wall.
            area = cross(*(triangles[:, each] - triangles[:, 0] for each in (1, 2))).sum() / 2
            ids.append(next(clear, inside[0] if len(inside) and area > 2 * SMALLEST_BAY else -1))
        return self._completed(ids)

    def of_doors(self, doors: Floats) -> Ints:
        """Return the id of each door (D, 4)."""
        halfway = cKDTree((self._lasers + self._targets) / 2, balanced_tree=False)
        reach = np.hypot(*(self._targets - self._lasers).T).max(initial=0.0) / 2
        ids, taken = [], np.zeros(len(self._lasers), dtype=bool)
        for ends, width in zip(doors.reshape(-1, 2, 2), lengths(doors), strict=True):
            rows = np.array(halfway.query_ball_point(ends.mean(axis=0), reach + width), np.int64)
            # A little wider than it is, so that a sight which grazes a jamb always counts.
            wider = ends + (ends - ends[::-1]) * SPACING / width
            through = rows[self._crosses(rows, wider) & ~taken[rows]]
            ids.append(through.min() if len(through) else -1)
            taken[ids[-1]] |= len(through) > 0
        return self._completed(ids)

    def will_hold(self, number: int) -> bool:
        """Tell whether an id is an observation's, and not just a stand-in."""
        return number < len(self._lasers)

    def _seen_in(self, rooms: list[Floats]) -> Ints:
        """Return the room that each sight ends in, or -1."""
        cells = [covered_cells(triangles, SPACING) for triangles in rooms]
        keys = np.concatenate([np.empty(0, np.int64), *cells])
        order = np.argsort(keys)
        keys, owners = keys[order], np.repeat(np.arange(len(rooms)), [len(c) for c in cells])[order]
        found = np.full(len(self._spots), -1)
        # A nook that was only glimpsed is not yet floor, so look back along the sight.
        for share in np.linspace(0.0, FURTHEST_BACK, 4):
            rows = np.flatnonzero(found < 0)
            spots = keys_of(self._spots[rows] + share * self._back[rows], SPACING)
            held = holds(keys, spots)
            found[rows[held]] = owners[np.searchsorted(keys, spots[held])]
        return found

    def _crosses(self, rows: Ints, segments: Floats) -> Mask:
        """Tell whether sights cross segments (..., 2, 2), well before their targets."""
        lasers = self._lasers[rows]
        rays = self._targets[rows] - lasers
        starts, ends = segments[..., 0, :] - lasers, segments[..., 1, :] - lasers
        astride = cross(rays, starts) * cross(rays, ends) < 0
        shares = cross(starts, ends) / np.where(astride, cross(rays, ends - starts), 1.0)
        beyond = (1 - shares) * np.linalg.norm(rays, axis=-1)
        return np.asarray(astride & (shares > 0) & (beyond > IN_FRONT))

    def _completed(self, ids: list[int]) -> Ints:
        """Give numbers that no observation has to those that none shows."""
        missing = np.array(ids) < 0
        return np.where(missing, len(self._lasers) + np.cumsum(missing), ids).astype(np.int64)
