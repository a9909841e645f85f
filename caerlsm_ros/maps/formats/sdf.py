"""A Gazebo world. Its walls are one mesh beside it, since thousands of boxes would be slow."""

import struct
from pathlib import Path

import numpy as np

from caerlsm_ros.core.geometry import Floats, lengths
from caerlsm_ros.core.walls import Walls
from caerlsm_ros.files.atomic import atomic_write
from caerlsm_ros.files.errors import AnyPath
from caerlsm_ros.maps.formats.companion import plain_stem
from caerlsm_ros.maps.picture import extent

HEIGHT = 2.5
THICKNESS = 0.02
"""Metres, all behind the face that was seen: less than half of a thin wall."""

# A box's corners 0 to 3 run anticlockwise on the floor, and 4 to 7 lie above them.
_FACES = [(3, 2, 1, 0), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)]
_TRIANGLES = [half for a, b, c, d in _FACES for half in ((a, b, c), (a, c, d))]
_STL_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("unused", "<u2")])

_WORLD = """\
<?xml version="1.0" encoding="UTF-8"?>
<sdf version="1.7">
  <world name="default">
    <light name="sun" type="directional">
      <cast_shadows>true</cast_shadows>
      <pose>0 0 10 0 0 0</pose>
      <diffuse>0.9 0.9 0.9 1</diffuse>
      <direction>-0.4 0.2 -0.9</direction>
    </light>{models}
  </world>
</sdf>
"""
_MODEL = """
    <model name="{name}">
      <static>true</static>
      <pose>{x!r} {y!r} 0 0 0 0</pose>
      <link name="link">
        <collision name="collision">
          <geometry>{geometry}</geometry>
        </collision>
        <visual name="visual">
          <geometry>{geometry}</geometry>
          <material>
            <ambient>{grey} {grey} {grey} 1</ambient>
            <diffuse>{grey} {grey} {grey} 1</diffuse>
          </material>
        </visual>
      </link>
    </model>"""


def write_sdf(walls: Walls, path: AnyPath) -> None:
    """Write the world, and its mesh as NAME.walls.stl."""
    low, high = extent(walls)
    # STL has single precision, so the mesh is centred and its model carries the offset.
    x, y = np.rint((low + high) / 2).tolist()
    size = " ".join(f"{side + 20:.0f}" for side in high - low)
    floor = f"<plane><normal>0 0 1</normal><size>{size}</size></plane>"
    models = _MODEL.format(name="ground_plane", x=x, y=y, geometry=floor, grey=0.55)
    segments = walls.segments[lengths(walls.segments) > 1e-3] - (x, y, x, y)
    with atomic_write(path) as world:
        if len(segments):
            mesh = mesh_path(path)
            geometry = f"<mesh><uri>{mesh.name}</uri></mesh>"
            models += _MODEL.format(name="walls", x=x, y=y, geometry=geometry, grey=0.9)
            with atomic_write(mesh) as stream:
                stream.write(_stl(segments))
        world.write(_WORLD.format(models=models).encode())


def mesh_path(world: AnyPath) -> Path:
    return Path(world).with_name(f"{plain_stem(world, '.sdf')}.walls.stl")


def _stl(segments: Floats) -> bytes:
    start, end = segments[:, :2], segments[:, 2:]
    behind = (end - start)[:, ::-1] * (1, -1) * THICKNESS / lengths(segments)[:, None]
    outline = np.stack((start + behind, end + behind, end, start), axis=1)
    corners = np.zeros((len(segments), 8, 3))
    corners[:, :4, :2] = corners[:, 4:, :2] = outline
    corners[:, 4:, 2] = HEIGHT
    triangles = corners[:, _TRIANGLES].reshape(-1, 3, 3)
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    table = np.zeros(len(triangles), _STL_TRIANGLE)
    table["corners"] = triangles
    table["normal"] = normals / np.linalg.norm(normals, axis=1, keepdims=True)
    return struct.pack("<80sI", b"caerlsm walls, in metres", len(table)) + table.tobytes()
