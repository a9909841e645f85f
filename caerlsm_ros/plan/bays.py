"""Bays: rooms with one side open, whose mouth continues the wall of the corridor outside.

A mouth is no neck, since the floor widens on one side of it only.
"""

from collections import defaultdict

import numpy as np
from scipy.spatial import cKDTree

from caerlsm_ros.core.geometry import Floats, Ints, lengths
from caerlsm_ros.plan.cells import Mask, starts_of_runs
from caerlsm_ros.plan.chords import DEPTH, Chords
from caerlsm_ros.plan.constrain import with_edges
from caerlsm_ros.plan.mesh import Mesh, components
from caerlsm_ros.plan.obstacles import Obstacles
from caerlsm_ros.plan.shapes import is_long, moments
from caerlsm_ros.plan.sizes import SINGLE_DOOR, SMALLEST_BAY, SPACING, THICKEST_WALL, WIDEST

SHORTEST_WALL = 0.6
ASIDE = 0.25
LARGEST = 4 * WIDEST**2
SHALLOWEST = 0.7
"""A bay's depth, as a share of its mouth. Anything less is a recess in the wall."""
UNEXPLORED = 0.5
"""The share of a bay that may border on unseen floor. With more it may be a side corridor, unless
the robot went in."""


def with_mouths(mesh: Mesh, walls: Floats, obstacles: Obstacles) -> tuple[Mesh, Ints]:
    """Continue walls across the floor to the next corner. Return the new mesh, and those edges."""
    walls = walls[lengths(walls) >= SHORTEST_WALL]
    onward = Chords.of(np.vstack((walls, np.roll(walls, 2, axis=1)))).directions
    tips = np.vstack((walls[:, 2:], walls[:, :2]))
    rays = Chords.of(np.hstack((tips, tips + WIDEST * onward)))
    rows, near, along, across = rays.around(mesh.points, rays.widths / 2)
    struck = np.flatnonzero((np.abs(across) < ASIDE) & (along > ASIDE - WIDEST / 2))
    struck = struck[np.lexsort(((along + np.abs(across) / 2)[struck], rows[struck]))]
    struck = struck[starts_of_runs(rows[struck])]
    ends = np.column_stack((cKDTree(mesh.points).query(tips[rows[struck]])[1], near[struck]))

    widths = lengths(mesh.segments(ends))
    kept = (widths > SINGLE_DOOR) & (obstacles.built & obstacles.sturdy)[ends].all(axis=1)
    order = np.flatnonzero(kept)[np.argsort(widths[kept])]
    ends, widths = ends[order], widths[order]
    # On one side a passage must lead away past both ends, from within a wall's thickness.
    clear = obstacles.profiles(ends).min(axis=1) > (widths / 2 + SINGLE_DOOR)[:, None]
    beside = round(THICKEST_WALL / SPACING) + 1
    ends = ends[clear[:, DEPTH - beside : DEPTH + beside + 1].any(axis=1)]
    return with_edges(mesh, ends, ~mesh.passable | mesh.neck & (mesh.widths <= SINGLE_DOOR))


def lead_to_bays(mesh: Mesh, mouths: Ints, visited: Mask) -> Mask:
    """Tell which mouths are the only way into a space with the size and the shape of a room."""
    passable = mesh.passable
    passable[mouths] = False
    labels = components(len(mesh.triangles), mesh.sides[passable])
    unexplored = mesh.areas * ~mesh.on_wall[mesh.triangles].all(axis=1)
    sums = np.array([np.bincount(labels, each) for each in (*moments(mesh), unexplored, visited)])
    pairs = labels[mesh.sides[mouths]].tolist()
    ways: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for mouth, (left, right) in enumerate(pairs):
        ways[left].append((mouth, right))
        ways[right].append((mouth, left))

    def is_bay(mouth: int, inside: int, outside: int) -> bool:
        reached = [inside]
        for region in reached:
            if region == outside or sums[0, reached].sum() > LARGEST:
                return False
            reached += {to for way, to in ways[region] if way != mouth and to not in reached}
        total = sums[:, reached].sum(axis=1)
        least = max(SMALLEST_BAY, SHALLOWEST * mesh.widths[mouths[mouth]] ** 2)
        known = total[4] < UNEXPLORED * total[0] or total[5] > 0
        return bool(total[0] >= least and known and not is_long(total[:4]))

    found = [is_bay(at, *pair) or is_bay(at, *pair[::-1]) for at, pair in enumerate(pairs)]
    return np.array(found, dtype=bool)
