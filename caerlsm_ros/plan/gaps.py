"""The openings that may be doorways: gaps in a wall, with more floor on both sides."""

from dataclasses import dataclass, fields
from enum import IntEnum

import numpy as np

from caerlsm_ros.core.geometry import Floats, Ints
from caerlsm_ros.plan.cells import Mask
from caerlsm_ros.plan.chords import IN_LINE, WELL_IN_LINE, Chords, breadth, jamb_depths
from caerlsm_ros.plan.mesh import Mesh
from caerlsm_ros.plan.obstacles import Obstacles
from caerlsm_ros.plan.sizes import SINGLE_DOOR, STRAIGHT_WALL, THICKEST_WALL, WIDEST

STUB, LEAST_WALL = 0.3, 0.75
"""Metres of wall in line with an opening that make a jamb, and that are more than clutter."""
WIDENING = 1.2, 1.4
"""How much broader the floor must be: than a single door, and than a wider opening."""


class Kind(IntEnum):
    """What an opening is in, from the surest sign of a door to none."""

    DOOR_IN_WALL = 0
    """As wide as a single door, and the wall goes on from both jambs."""
    DOOR_AT_WALL_END = 1
    """As wide as a single door, between the end of a wall and anything else."""
    ARCH = 2
    """Wider, at the end of a wall."""
    NARROWS = 3
    """Between thick things, which may be furniture."""
    MOUTH = 4
    """The open side of a bay, if it is none of those."""
    CRACK = 5
    """Too narrow to pass, or never seen through: a piece of wall may just be missing."""


@dataclass(frozen=True, eq=False)
class Gaps:
    """Openings, a row each."""

    edges: Ints
    kinds: Ints
    bays: Mask
    """Which are the only way into a bay."""
    solid: Mask
    """Which are in line with a straight wall, and not just with clutter."""
    profiles: Floats

    def __getitem__(self, rows: Ints | Mask) -> "Gaps":
        return Gaps(*(getattr(self, column.name)[rows] for column in fields(self)))


def find_gaps(mesh: Mesh, obstacles: Obstacles, mouths: Ints, of_bays: Mask) -> Gaps:
    """Return the likely ones among the necks of the floor and the `mouths`, the likeliest first."""
    widest = np.where(obstacles.sturdy[mesh.ends].all(axis=1), WIDEST, SINGLE_DOOR)
    edges = np.union1d(np.flatnonzero(mesh.passable & mesh.neck & (mesh.widths < widest)), mouths)
    bays, pieces = np.isin(edges, mouths[of_bays]), Chords.of(mesh.segments(mesh.pieces))
    in_line = mesh.chords(edges).wall_in_line(pieces, np.full(len(edges), IN_LINE))
    walled = in_line.sum(axis=1) >= np.minimum(mesh.widths[edges] / 2, LEAST_WALL)
    # A door across the corner of a room is in line with no wall.
    kept = bays | obstacles.corners[mesh.ends[edges]].all(axis=1)
    # Nor is the gap that an open leaf leaves.
    kept |= (mesh.widths[edges] <= SINGLE_DOOR) & mesh.on_wall[mesh.ends[edges]].all(axis=1)
    kept |= walled & _continued(mesh, obstacles, edges, in_line).any(axis=1)
    edges, bays, widths = edges[kept], bays[kept], mesh.widths[edges[kept]]

    profiles, single = obstacles.profiles(mesh.ends[edges]), widths <= SINGLE_DOOR
    in_line = mesh.chords(edges).wall_in_line(pieces, np.where(single, IN_LINE, WELL_IN_LINE))
    continued, depths = _continued(mesh, obstacles, edges, in_line), jamb_depths(profiles, widths)
    long = continued & (in_line >= np.clip(widths / 2, LEAST_WALL, SINGLE_DOOR)[:, None])
    at_wall_end = (long & (depths.sum(axis=2) <= THICKEST_WALL)).any(axis=1)
    at_wall_end &= mesh.on_wall[mesh.ends[edges]].all(axis=1)
    # A jamb may have a cabinet or a partition behind it, but a wall that runs past is no jamb.
    jambs = continued & (depths.min(axis=2) <= THICKEST_WALL)
    in_wall = jambs.all(axis=1) & (in_line.sum(axis=1) >= 2 * LEAST_WALL)
    is_neck = widening_sides(profiles, widths) == 2
    kinds = np.select(
        [~is_neck, single & in_wall, single & at_wall_end, at_wall_end],
        [Kind.MOUTH, Kind.DOOR_IN_WALL, Kind.DOOR_AT_WALL_END, Kind.ARCH],
        Kind.NARROWS,
    )
    straight = Chords.of(mesh.segments(mesh.pieces[mesh.wall_lengths >= STRAIGHT_WALL]))
    in_line = mesh.chords(edges).wall_in_line(straight, np.full(len(edges), IN_LINE))
    solid = in_line.sum(axis=1) >= 2 * STUB
    order = np.lexsort((widths * (1 + kinds / 5), ~bays))
    return Gaps(edges, kinds, bays, solid, profiles)[order[(is_neck | bays)[order]]]


def widening_sides(profiles: Floats, widths: Floats) -> Ints:
    """Count the sides of each opening on which the floor is broader."""
    least = widths * np.where(widths <= SINGLE_DOOR, *WIDENING)
    return np.asarray((breadth(profiles) >= least[..., None]).sum(axis=-1))


def _continued(mesh: Mesh, obstacles: Obstacles, edges: Ints, in_line: Floats) -> Mask:
    """Tell from which ends (C, 2) a wall goes on."""
    ends = mesh.ends[edges]
    # Chairs stand in line too, so what stands free must itself be as long as a wall.
    enough = np.where(obstacles.built[ends], STUB, LEAST_WALL)
    return np.asarray(mesh.on_wall[ends] & (np.minimum(in_line, obstacles.extents[ends]) >= enough))
