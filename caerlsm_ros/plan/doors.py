"""Which gaps are doors. Doors make rooms, and the rooms have the last word on the doors."""

import dataclasses

import numpy as np

from caerlsm_ros.core.geometry import Ints
from caerlsm_ros.plan.cells import Mask
from caerlsm_ros.plan.chords import DEPTH
from caerlsm_ros.plan.evidence import Evidence
from caerlsm_ros.plan.gaps import Gaps, Kind, widening_sides
from caerlsm_ros.plan.mesh import Mesh
from caerlsm_ros.plan.rooms import label_rooms
from caerlsm_ros.plan.shapes import is_long, moments
from caerlsm_ros.plan.sizes import SPACING, THICKEST_WALL


def rooms_and_doors(mesh: Mesh, gaps: Gaps, evidence: Evidence) -> tuple[Ints, Ints]:
    """Return each triangle's room, counted from 0 or else -1, and the edges that are doors."""
    kinds = np.where(evidence.seen_through(mesh.chords(gaps.edges)), gaps.kinds, Kind.CRACK)
    shut, visited = (gaps.kinds < Kind.NARROWS) | gaps.bays, evidence.visited(mesh)
    gaps = dataclasses.replace(gaps, kinds=kinds)
    # Once more with the doors of the first round shut, since a false one may hide a true one.
    for again in (False, True):
        closed = gaps[_close_in_turn(mesh, gaps, shut, shut & again)]
        driven = evidence.driven_through(mesh.chords(closed.edges))
        labels = label_rooms(mesh, closed, driven, visited)
        sides = labels[mesh.sides[closed.edges]]
        dividing = (sides[:, 0] != sides[:, 1]) & (sides >= 0).all(axis=1)
        shut = np.isin(gaps.edges, closed.edges[dividing])
    # Between furniture, in two rooms that both have another way in, it may as well be clutter.
    long = is_long(np.array([np.bincount(labels + 1, each) for each in moments(mesh)]))
    entered = np.isin(sides, labels[visited]) & ~long[sides + 1]
    in_clutter = (closed.kinds == Kind.NARROWS) | ~closed.solid
    doubtful = in_clutter & ~driven & entered.all(axis=1)
    return labels, closed.edges[dividing & (closed.kinds != Kind.CRACK) & ~doubtful]


def _close_in_turn(mesh: Mesh, gaps: Gaps, shut: Mask, closed: Mask) -> Mask:
    """Close each gap that still widens with those before it closed, and those `closed` at first.

    A corridor seems to widen where doors lead off it, but not once they are shut. A gap that is
    not to be `shut` only keeps its own opening from being closed twice.
    """
    chords = mesh.chords(gaps.edges)
    owners, leaves = chords.points()
    rows, near, places, distances = chords.sightings(leaves)
    beside = np.abs(places % (2 * DEPTH + 1) - DEPTH) * SPACING < THICKEST_WALL
    counts = beside | shut[owners[near]]
    bounds = np.searchsorted(rows, np.arange(len(shut) + 1))
    for row, profile in enumerate(gaps.profiles.copy()):
        own, closed[row] = slice(bounds[row], bounds[row + 1]), False
        narrowing = closed[owners[near[own]]] & counts[own]
        np.minimum.at(profile.reshape(-1), places[own][narrowing], distances[own][narrowing])
        closed[row] = widening_sides(profile, chords.widths[row]) >= (1 if gaps.bays[row] else 2)
    return closed
