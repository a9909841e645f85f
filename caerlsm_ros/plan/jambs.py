"""Where exactly a door is: square to its wall, and in the middle of the wall's thickness."""

import numpy as np

from caerlsm_ros.core.geometry import Floats, Ints
from caerlsm_ros.plan.chords import IN_LINE, Chords
from caerlsm_ros.plan.mesh import Mesh
from caerlsm_ros.plan.sizes import THICKEST_WALL

REVEAL = 0.08
"""Metres. Points this near a jamb's foremost are on its face."""
THINNEST_WALL = 0.08
"""Metres that are assumed behind a wall that was seen from one side only."""


def jamb_to_jamb(mesh: Mesh, edges: Ints) -> Floats:
    """Return the segments (D, 4) of the doors that these edges of the mesh close."""
    segments = mesh.segments(mesh.ends[edges])
    chords, facing = _squared(Chords.of(segments), Chords.of(mesh.segments(mesh.pieces)))
    rows, _, along, across = chords.around(mesh.points[mesh.on_wall], chords.widths / 2 + 0.6)
    bounds = np.searchsorted(rows, np.arange(len(edges) + 1))
    for row, (middle, (x, y), width) in enumerate(
        zip(chords.middles, chords.directions, chords.widths, strict=True)
    ):
        own = slice(bounds[row], bounds[row + 1])
        ends = _between_jambs(along[own], across[own], width, facing[row])
        if ends is not None:
            segments[row] = (middle + ends @ np.array([(x, y), (-y, x)])).ravel()
    return segments


def _squared(chords: Chords, pieces: Chords) -> tuple[Chords, Floats]:
    """Turn each chord the way of the walls that it continues, and add the side that they face.

    That is 1 if all face its left, -1 if all face its right, and 0 if both sides were seen.
    """
    rows, near, _, across = chords.around(pieces.middles, chords.widths / 2 + 0.8)
    cosines = (pieces.directions[near] * chords.directions[rows]).sum(axis=1)
    kept = (np.abs(cosines) > IN_LINE) & (np.abs(across) < THICKEST_WALL)
    sums = 1e-3 * chords.directions
    np.add.at(sums, rows[kept], (np.sign(cosines)[:, None] * pieces.directions[near])[kept])
    faces = np.zeros((len(sums), 2))
    faces[rows[kept], (cosines[kept] > 0) * 1] = 1.0
    turned = Chords(chords.middles, sums / np.hypot(*sums.T)[:, None], chords.widths)
    return turned, faces[:, 1] - faces[:, 0]


def _between_jambs(along: Floats, across: Floats, width: float, facing: float) -> Floats | None:
    """Return both ends in the chord's frame, unless the jambs do not face each other."""
    reaches, lows, highs = [], [], []
    for outwards in (-along, along):
        jamb = (np.abs(outwards - width / 2) < 2 * REVEAL) & (np.abs(across) < THICKEST_WALL)
        if not jamb.any():
            return None
        face = jamb & (outwards < outwards[jamb].min() + REVEAL)
        reaches.append(outwards[face].mean())
        lows.append(across[face].min())
        highs.append(across[face].max())
    if max(lows) > min(highs) + 2 * REVEAL:
        return None
    # A jamb that is a whole wall, as in a corner, says nothing; the thinner one decides.
    middle = (max(lows) + min(highs)) / 2
    middle -= facing * np.clip(THINNEST_WALL - (min(highs) - max(lows)), 0.0, THINNEST_WALL) / 2
    return np.array([(-reaches[0], middle), (reaches[1], middle)])
