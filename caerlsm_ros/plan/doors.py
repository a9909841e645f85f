"""Which necks of the floor are doorways: gaps in a wall, with more room on both sides."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from caerlsm_ros.core.geometry import Floats, Ints
from caerlsm_ros.plan.cells import Mask, holds, keys_of, starts_of_runs
from caerlsm_ros.plan.chords import DEPTH, Chords, breadth, jamb_depths
from caerlsm_ros.plan.mesh import NARROWEST, SPACING, Mesh, components

SINGLE_DOOR, WIDEST = 1.3, 4.0
"""Metres: the widest single door, and the widest opening of any kind."""
THICKEST_WALL = 0.5
STUB, LEAST_WALL = 0.3, 0.75
"""Metres of wall in line with an opening that make a jamb, and that are more than clutter."""
LARGEST_FURNITURE = 2.5
"""Metres across, if it stands free."""
WIDENING = 1.3, 1.5
"""How much broader the floor is on both sides: than a single door, and than a wider opening."""


class Gap(IntEnum):
    """What an opening is in, from the surest sign of a door to none."""

    DOOR_IN_WALL = 0
    """As wide as a single door, and the wall goes on from both jambs."""
    DOOR_AT_WALL_END = 1
    """As wide as a single door, between the end of a wall and anything else."""
    ARCH = 2
    """Wider, at the end of a wall."""
    NARROWS = 3
    """Between thick things, which may be furniture."""
    CRACK = 4
    """Too narrow to pass, or never seen through: a piece of wall may just be missing."""


@dataclass(frozen=True, eq=False)
class Doorways:
    edges: Ints
    """Edges of the mesh."""
    kinds: Ints
    """The `Gap` that each is."""


def find_doorways(mesh: Mesh, seen_through: Ints) -> Doorways:
    """Return the necks that may be doors; the rooms that they make have the last word.

    `seen_through` has the cells that some view passed right through.
    """
    obstacles = components(len(mesh.points), mesh.ends[~mesh.open | (mesh.widths < NARROWEST)])
    extents = _extents(mesh.points, obstacles)[obstacles]
    built = extents > LARGEST_FURNITURE
    passable = mesh.open & (mesh.widths >= NARROWEST)
    edges = np.flatnonzero(passable & mesh.neck & (mesh.widths < WIDEST))
    in_line = _chords(mesh, edges).wall_in_line(Chords.of(mesh.segments(mesh.pieces)))
    # Chairs stand in line too, so what stands free must itself be as long as a wall.
    ends = mesh.ends[edges]
    enough = np.where(built[ends], STUB, LEAST_WALL)
    continued = mesh.on_wall[ends] & (np.minimum(in_line, extents[ends]) >= enough)
    walled = continued.any(axis=1) & (
        in_line.sum(axis=1) >= np.minimum(mesh.widths[edges] / 2, LEAST_WALL)
    )
    edges, in_line, continued = edges[walled], in_line[walled], continued[walled]

    profiles, widths = _profiles(mesh, edges, obstacles, built), mesh.widths[edges]
    kinds = _kinds(profiles, widths, in_line, continued, mesh.on_wall[mesh.ends[edges]])
    likely = np.flatnonzero(_widens(profiles, widths))
    likely = likely[np.argsort(widths[likely] * (1 + kinds[likely] / 5), kind="stable")]
    chosen = likely[_close_in_turn(_chords(mesh, edges[likely]), profiles[likely], kinds[likely])]

    owners, leaves = _chords(mesh, edges[chosen]).points()
    through = np.bincount(owners, holds(seen_through, keys_of(leaves, SPACING)))
    is_open = through > np.bincount(owners) / 3
    return Doorways(edges[chosen], np.where(is_open, kinds[chosen], Gap.CRACK))


def _profiles(mesh: Mesh, edges: Ints, obstacles: Ints, built: Mask) -> Floats:
    """Measure the floor on both sides of each edge, between what is built."""
    chords = _chords(mesh, edges)
    rows, near, places, distances = chords.sightings(mesh.points)
    # Furniture narrows nothing, but a pier between two doors is no larger than furniture.
    own = (obstacles[near, None] == obstacles[mesh.ends[edges]][rows]).any(axis=1)
    counts = mesh.on_wall[near] & (built[near] | own)
    profiles = chords.open_profiles()
    flat = rows * int(np.prod(profiles.shape[1:])) + places
    np.minimum.at(profiles.reshape(-1), flat[counts], distances[counts])
    return profiles


def _kinds(profiles: Floats, widths: Floats, in_line: Floats, continued: Mask, solid: Mask) -> Ints:
    """Tell each opening's `Gap`, from what is at its two ends."""
    depths, single = jamb_depths(profiles, widths), widths <= SINGLE_DOOR
    long = continued & (in_line >= np.clip(widths / 2, LEAST_WALL, SINGLE_DOOR)[:, None])
    at_wall_end = (long & (depths.sum(axis=2) <= THICKEST_WALL)).any(axis=1) & solid.all(axis=1)
    # A jamb may have a cabinet or a partition behind it, but a wall that runs past is no jamb.
    jambs = continued & (depths.min(axis=2) <= THICKEST_WALL)
    in_wall = jambs.all(axis=1) & (in_line.sum(axis=1) >= 2 * LEAST_WALL)
    return np.select(
        [single & in_wall, single & at_wall_end, at_wall_end],
        [Gap.DOOR_IN_WALL, Gap.DOOR_AT_WALL_END, Gap.ARCH],
        Gap.NARROWS,
    )


def _close_in_turn(chords: Chords, profiles: Floats, kinds: Ints) -> Ints:
    """Close each chord that is still a doorway with those before it closed.

    A corridor seems to widen where doors lead off it, but not once they are shut.
    """
    owners, leaves = chords.points()
    rows, near, places, distances = chords.sightings(leaves)
    # What may be furniture only keeps its own opening from being closed twice.
    beside = np.abs(places % (2 * DEPTH + 1) - DEPTH) * SPACING < THICKEST_WALL
    counts = beside | (kinds[owners[near]] < Gap.NARROWS)
    bounds = np.searchsorted(rows, np.arange(len(kinds) + 1))
    closed = np.zeros(len(kinds), dtype=bool)
    for row, profile in enumerate(profiles):
        own = slice(bounds[row], bounds[row + 1])
        shut = closed[owners[near[own]]] & counts[own]
        np.minimum.at(profile.reshape(-1), places[own][shut], distances[own][shut])
        closed[row] = _widens(profile, chords.widths[row])
    return np.flatnonzero(closed)


def _widens(profiles: Floats, widths: Floats) -> Floats:
    least = widths * np.where(widths <= SINGLE_DOOR, *WIDENING)
    return np.asarray(breadth(profiles).min(axis=-1) >= least)


def _chords(mesh: Mesh, edges: Ints) -> Chords:
    return Chords.of(mesh.segments(mesh.ends[edges]))


def _extents(points: Floats, groups: Ints) -> Floats:
    order = np.argsort(groups)
    first, grouped = np.flatnonzero(starts_of_runs(groups[order])), points[order]
    spans = np.maximum.reduceat(grouped, first) - np.minimum.reduceat(grouped, first)
    return np.asarray(spans.max(axis=1))
