"""The saved map: versioned JSON that is written atomically."""

import json
from typing import Any

from caerlsm_ros.core.restoring import check_consistent
from caerlsm_ros.files.atomic import atomic_write, check_writable
from caerlsm_ros.files.compression import first_bytes
from caerlsm_ros.files.errors import AnyPath, FileError, excerpt
from caerlsm_ros.files.json_stream import pieces
from caerlsm_ros.files.text import read_text
from caerlsm_ros.maps.graph_document import graph_from_document, graph_to_document
from caerlsm_ros.maps.map_document import FORMAT, VERSION, from_document, to_document
from caerlsm_ros.placing.trajectory.state import GraphState, MapState

MAX_BYTES = 2_000_000_000
RESTORE = "restore it from a copy, or move it away to start a new map"
_OUR_START = f'{{\n "format": "{FORMAT}",\n "version": {VERSION},'.encode()


def save_state(state: MapState, path: AnyPath) -> None:
    """Replace `path` with the map, or raise FileError and leave it as it was."""
    check_replaceable(path)
    document = to_document(state.wall_map)
    document["slam"] = graph_to_document(state.graph)
    with atomic_write(path) as stream:
        for piece in pieces(document):
            stream.write(piece.encode())
        stream.write(b"\n")


def load_state(path: AnyPath) -> MapState:
    """Read a saved map, or raise FileError."""
    document = _read_document(path)
    try:
        wall_map = from_document(document)
        check_consistent(wall_map)
        slam = document.get("slam")
        graph = GraphState.without_graph(wall_map) if slam is None else graph_from_document(slam)
        return MapState(wall_map, graph)
    except ValueError as error:
        raise FileError(path, f"the saved map is damaged: {error}", RESTORE) from None


def check_replaceable(path: AnyPath) -> None:
    """Refuse to write over a map of a later format, which would lose what that adds."""
    target = check_writable(path)
    try:
        # A file as this release writes it need not be parsed, which keeps autosaves quick.
        if first_bytes(target).startswith(_OUR_START):
            return
        document = json.loads(read_text(target, MAX_BYTES))
    except (ValueError, RecursionError):  # there is no such file, or it holds no map to lose
        return
    if isinstance(document, dict) and document.get("format") == FORMAT:
        _refuse_newer(path, document.get("version"))


def _read_document(path: AnyPath) -> dict[str, Any]:
    text = read_text(path, MAX_BYTES)
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise FileError(path, f"it is not valid JSON ({error.msg})", RESTORE, place) from None
    except (ValueError, RecursionError):
        raise FileError(path, "its JSON has an absurd number or depth", RESTORE) from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise FileError(path, "it is not a saved map", "give a .json file that caerlsm wrote")
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise FileError(path, f"its format version is {excerpt(version)}", RESTORE)
    _refuse_newer(path, version)
    return document


def _refuse_newer(path: AnyPath, version: object) -> None:
    if isinstance(version, int) and version > VERSION:
        cause = f"its format version {excerpt(version)} is newer than this release's {VERSION}"
        raise FileError(path, cause, "update caerlsm_ros, or use another file")
