"""Reads maps by their content, and writes them by their suffix."""

import importlib.util
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from caerlsm_ros.core.geometry import MAX_COORDINATE, Floats
from caerlsm_ros.core.mapper import Mapper, wall_map_of
from caerlsm_ros.core.walls import WallMap, Walls
from caerlsm_ros.files.atomic import check_writable, write_text
from caerlsm_ros.files.compression import first_bytes
from caerlsm_ros.files.errors import AnyPath, FileError
from caerlsm_ros.files.text import encoding_of
from caerlsm_ros.maps.formats.dxf import write_dxf
from caerlsm_ros.maps.formats.figure import write_figure
from caerlsm_ros.maps.formats.geojson import geojson_text
from caerlsm_ros.maps.formats.nav2 import image_path, write_nav2
from caerlsm_ros.maps.formats.rmf import write_rmf
from caerlsm_ros.maps.formats.sdf import mesh_path, write_sdf
from caerlsm_ros.maps.formats.table import read_csv, write_csv
from caerlsm_ros.maps.formats.vectormap import write_vectormap
from caerlsm_ros.maps.saved_map import check_replaceable, load_state, save_state
from caerlsm_ros.placing.trajectory.state import GraphState, MapState
from caerlsm_ros.plan import floor_plan
from caerlsm_ros.plan.parts import FloorPlan

PICTURES = (".png", ".svg", ".pdf")
WALL_WRITERS = {".csv": write_csv, ".sdf": write_sdf, ".vectormap.txt": write_vectormap}
PLAN_WRITERS = {".dxf": write_dxf, ".building.yaml": write_rmf}
SUFFIXES = (".json", *PICTURES, ".geojson", ".yaml", *PLAN_WRITERS, *WALL_WRITERS)
COMPANIONS: dict[str | None, Callable[[AnyPath], Path]] = {".sdf": mesh_path, ".yaml": image_path}
LIBRARIES = {".dxf": "ezdxf", **dict.fromkeys(PICTURES, "matplotlib")}


def load_map(file: AnyPath) -> WallMap:
    """Read a saved map (.json), or raise FileError. `Mapper.from_snapshot` resumes it."""
    return load_state(file).wall_map


def save_map(
    source: Mapper | WallMap,
    file: AnyPath,
    *,
    points: ArrayLike | None = None,
    path: ArrayLike | None = None,
    show_rooms: bool = False,
) -> None:
    """Write a map in the format that the suffix of `file` names, or raise FileError.

    A picture shows the walls over `points` and `path`, whose rows start with x, y, and with
    `show_rooms` over the rooms and doors.
    """
    wall_map = wall_map_of(source)
    state = MapState(wall_map, GraphState.without_graph(wall_map))
    write_map(state, file, points=_rows(points), path=_rows(path), show_rooms=show_rooms)


def read_map(file: AnyPath) -> MapState | Walls:
    """Read a saved map, or a table of walls from any tool."""
    head = first_bytes(file)
    is_json = head.decode(encoding_of(head), "ignore").lstrip().startswith(("{", "["))
    return load_state(file) if is_json else read_csv(file)


def files_written(file: AnyPath) -> list[Path]:
    """List all that writing a map to `file` may replace: that file, then any beside it."""
    companion = COMPANIONS.get(_suffix(file))
    return [Path(file), companion(file)] if companion else [Path(file)]


def check_output(file: AnyPath) -> str:
    """Return the suffix of a file that a map can be written to, or raise FileError."""
    suffix = _suffix(file)
    if suffix is None:
        raise FileError(file, "its suffix names no format", f"use one of {', '.join(SUFFIXES)}")
    library = LIBRARIES.get(suffix)
    if library and not importlib.util.find_spec(library):
        cure = f"run `sudo apt install python3-{library}` or `python3 -m pip install {library}`"
        raise FileError(file, f"writing it needs the Python module {library}", cure)
    (check_replaceable if suffix == ".json" else check_writable)(file)
    return suffix


def write_map(
    source: MapState | Walls,
    file: AnyPath,
    *,
    title: str = "Wall map",
    points: Floats | None = None,
    path: Floats | None = None,
    show_rooms: bool = False,
) -> None:
    """Write a map by suffix. The keywords are for pictures."""
    suffix = check_output(file)
    if isinstance(source, Walls):
        walls, frame = source, ""
    else:
        walls, frame = source.wall_map.walls, source.wall_map.config.map_frame
    if suffix in PICTURES:
        write_figure(walls, file, title, frame, points, path, _plan(source) if show_rooms else None)
    elif suffix in WALL_WRITERS:
        WALL_WRITERS[suffix](walls, file)
    elif suffix in PLAN_WRITERS:
        PLAN_WRITERS[suffix](walls, _plan(source), file)
    elif suffix == ".geojson":
        write_text(file, geojson_text(walls, _plan(source), frame))
    elif suffix == ".yaml":
        write_nav2(source if isinstance(source, Walls) else source.wall_map, file)
    elif isinstance(source, MapState):
        save_state(source, file)
    else:
        cause = "a table of walls has no observations to save"
        raise FileError(file, cause, "write the .json with `caerlsm map`")


def _plan(source: MapState | Walls) -> FloorPlan:
    """Walls alone do not say where the floor is, so they have no rooms."""
    return FloorPlan() if isinstance(source, Walls) else floor_plan(source.wall_map)


def _suffix(file: AnyPath) -> str | None:
    name = Path(file).name.lower()
    return max(filter(name.endswith, SUFFIXES), key=len, default=None)


def _rows(values: ArrayLike | None) -> Floats | None:
    if values is None:
        return None
    rows = np.asarray(values, dtype=np.float64)
    if rows.ndim != 2 or rows.shape[1] < 2 or not (np.abs(rows) <= 2 * MAX_COORDINATE).all():
        raise ValueError("points and path must be finite rows that start with x, y")
    return rows[:, :2]
