"""A room's triangles as a polygon with few vertices."""

from typing import Any

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import MultiLineString, Point, Polygon
from shapely.geometry.polygon import orient
from shapely.ops import polygonize, unary_union
from shapely.validation import make_valid

from caerlsm_ros.core.geometry import Floats, Ints
from caerlsm_ros.plan.generalise import LARGEST_DETAIL, generalise
from caerlsm_ros.plan.mesh import Mesh

SMALLEST_HOLE = 1.0
"""Square metres. A smaller pillar or piece of furniture is part of the room that it stands in."""


def face_of(mesh: Mesh, edges: Ints, inside: Floats) -> Any:
    """Return the exact polygon that `edges` make around the point `inside`."""
    faces = polygonize(MultiLineString(mesh.points[mesh.ends[edges]].tolist()))
    return orient(min(faces, key=Point(inside).distance).simplify(0.01))


def outline(mesh: Mesh, edges: Ints, face: Any, jambs: Ints) -> Any:
    """Return the simple polygon that stands for the face that `edges` make."""
    corners = np.unique(mesh.ends[edges])
    numbers = dict(zip(map(tuple, mesh.points[corners].tolist()), corners.tolist(), strict=True))
    walls = cKDTree(mesh.points[corners[mesh.on_wall[corners]]])

    def simple(ring: Any) -> Any:
        vertices = np.array([numbers[vertex] for vertex in ring.coords[:-1]])
        points = generalise(mesh.points[vertices], np.isin(vertices, jambs), walls)
        return largest_part(make_valid(Polygon(points)))

    def is_hole(ring: Any) -> bool:
        walled = mesh.on_wall[[numbers[vertex] for vertex in ring.coords]].mean() > 0.5
        return bool(Polygon(ring).area >= (SMALLEST_HOLE if walled else LARGEST_DETAIL))

    holes = [simple(ring) for ring in face.interiors if is_hole(ring)]
    return largest_part(simple(face.exterior).difference(unary_union(holes)))


def without_overlaps(outlines: list[Any], faces: list[Any]) -> list[Any]:
    """Leave whatever two outlines both cover to the one that had more of it in its exact face."""
    outlines = list(outlines)
    boxes = np.array([each.bounds or (np.nan,) * 4 for each in outlines]).reshape(-1, 4)
    for one, box in enumerate(boxes):
        near = ((boxes[:one, :2] < box[2:]) & (boxes[:one, 2:] > box[:2])).all(axis=1)
        for other in np.flatnonzero(near).tolist():
            both = outlines[one].intersection(outlines[other])
            if both.area > 0.0:
                both = largest_part(both)
                shares = {each: faces[each].intersection(both).area for each in (one, other)}
                loser, winner = sorted(shares, key=shares.__getitem__)
                outlines[loser] = largest_part(outlines[loser].difference(outlines[winner]))
    return outlines


def largest_part(shape: Any) -> Any:
    """Return the largest polygon in any geometry, or an empty one."""
    if isinstance(shape, Polygon):
        return shape
    parts = map(largest_part, getattr(shape, "geoms", ()))
    return max(parts, key=lambda part: part.area, default=Polygon())
