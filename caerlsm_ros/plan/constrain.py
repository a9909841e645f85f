"""Makes chords edges of the mesh, which then is a constrained Delaunay triangulation."""

import cmath

import numpy as np

from caerlsm_ros.core.geometry import Ints
from caerlsm_ros.plan.cells import Mask
from caerlsm_ros.plan.mesh import Mesh, mesh_of


def with_edges(mesh: Mesh, chords: Ints, fixed: Mask) -> tuple[Mesh, Ints]:
    """Return the new mesh, and its edges for those chords (C, 2) that fit on the floor.

    A chord does not fit if it would cross one of the `fixed` edges, or a chord before it.
    """
    floor = _Floor(mesh, fixed)
    added = [(start, end) for start, end in chords.tolist() if floor.add_edge(start, end)]
    triangles = np.vstack((floor.triangles(), mesh.triangles[~mesh.floor]))
    is_floor = np.arange(len(triangles)) < mesh.floor.sum()
    mesh = mesh_of(mesh.points, mesh.on_wall, mesh.pieces, mesh.wall_lengths, triangles, is_floor)
    radix = np.array([len(mesh.points), 1])
    wanted = np.sort(np.array(added, dtype=np.int64).reshape(-1, 2)) @ radix
    return mesh, np.flatnonzero(np.isin(np.sort(mesh.ends) @ radix, wanted))


class _Floor:
    def __init__(self, mesh: Mesh, fixed: Mask) -> None:
        self._places: list[complex] = (mesh.points @ np.array([1, 1j])).tolist()
        self._fixed = {(a, b) for a, b in np.sort(mesh.ends[fixed & mesh.open]).tolist()}
        self._fixed.update((a, b) for a, b in np.sort(mesh.pieces).tolist())
        # For each edge from a to b, the third corner of the triangle on its left.
        self._apex: list[dict[int, int]] = [{} for _ in self._places]
        for a, b, c in mesh.triangles[mesh.floor].tolist():
            self._apex[a][b], self._apex[b][c], self._apex[c][a] = c, a, b

    def triangles(self) -> Ints:
        rows = [(a, b, c) for a, fan in enumerate(self._apex) for b, c in fan.items() if b > a < c]
        return np.array(rows, dtype=np.int64).reshape(-1, 3)

    def add_edge(self, start: int, end: int) -> bool:
        """Clear the triangles in its way, and fill the space on each side of it anew."""
        if end not in self._apex[start]:
            way = self._way(start, end)
            if way is None:
                return False
            crossed, left, right = way
            for a, b in crossed:
                del self._apex[a][b], self._apex[b][a]
            self._fill(start, end, left)
            self._fill(end, start, right[::-1])
        self._fixed.add((min(start, end), max(start, end)))
        return True

    def _way(
        self, start: int, end: int
    ) -> tuple[list[tuple[int, int]], list[int], list[int]] | None:
        """Return the edges that a chord crosses, and the points along its left and its right."""

        def bearing(point: int) -> float:
            return self._angle(start, end, point)

        fan = self._apex[start].items()
        ahead = [(r, q) for r, q in fan if bearing(r) < 0 < bearing(q) < bearing(r) + cmath.pi]
        if not ahead:
            return None
        crossed, right, left = [], [ahead[0][0]], [ahead[0][1]]
        while True:
            edge = left[-1], right[-1]
            beyond = self._apex[edge[0]].get(edge[1])
            if beyond is None or (min(edge), max(edge)) in self._fixed:
                return None
            crossed.append(edge)
            if beyond == end:
                return crossed, left, right
            side = left if bearing(beyond) > 0 else right
            if beyond in side:  # it would leave a point adrift in the cleared space
                return None
            side.append(beyond)

    def _fill(self, start: int, end: int, chain: list[int]) -> None:
        """Triangulate between an edge and the points on its left, in order from its start."""
        if chain:
            place = max(range(len(chain)), key=lambda at: self._angle(chain[at], start, end))
            apex = chain[place]
            self._apex[start][end], self._apex[end][apex], self._apex[apex][start] = (
                apex,
                start,
                end,
            )
            self._fill(start, apex, chain[:place])
            self._fill(apex, end, chain[place + 1 :])

    def _angle(self, at: int, first: int, second: int) -> float:
        places = self._places
        return cmath.phase((places[second] - places[at]) / (places[first] - places[at]))
