"""The vector map of AMRL's localisers, which stop reading at a header or a comment."""

from caerlsm_ros.core.walls import Walls
from caerlsm_ros.files.atomic import write_text
from caerlsm_ros.files.errors import AnyPath


def write_vectormap(walls: Walls, path: AnyPath) -> None:
    """Write x1, y1, x2, y2 for each wall."""
    rows = (", ".join(f"{value:.6f}" for value in row) for row in walls.segments.tolist())
    write_text(path, "".join(f"{row}\n" for row in rows))
