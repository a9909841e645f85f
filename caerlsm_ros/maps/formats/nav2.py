"""A map for Nav2's map_server: YAML, and a PGM image beside it."""

from pathlib import Path

import numpy as np

from caerlsm_ros.core.walls import WallMap, Walls
from caerlsm_ros.files.atomic import atomic_write
from caerlsm_ros.files.errors import AnyPath, FileError
from caerlsm_ros.maps.formats.companion import plain_stem
from caerlsm_ros.plan import grid


def write_nav2(source: WallMap | Walls, path: AnyPath) -> None:
    """Write the description, and its image as NAME.pgm."""
    import yaml

    try:
        made = grid.occupancy_grid(source)
    except grid.GridTooLargeError as error:
        raise FileError(path, str(error), "map each place by itself, or write .geojson") from None
    shades = np.full(made.cells.shape, 205, dtype=np.uint8)
    shades[made.cells == grid.FREE], shades[made.cells == grid.OCCUPIED] = 254, 0
    description = {
        "image": image_path(path).name,
        "mode": "trinary",
        "resolution": grid.RESOLUTION,
        "origin": [*made.origin, 0.0],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.196,  # at map_saver's 0.25, the grey of the unknown would be read as free
    }
    text = yaml.safe_dump(description, sort_keys=False, default_flow_style=None, allow_unicode=True)
    with atomic_write(path) as stream, atomic_write(image_path(path)) as image:
        stream.write(text.encode())
        stream.flush()  # so that a full disk shows before the image is replaced
        image.write(f"P5\n{len(shades[0])} {len(shades)}\n255\n".encode())
        image.write(shades[::-1].tobytes())


def image_path(description: AnyPath) -> Path:
    return Path(description).with_name(f"{plain_stem(description, '.yaml')}.pgm")
