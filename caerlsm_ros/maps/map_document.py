"""A WallMap as the JSON document of docs/formats.md, and back.

Every release must open every file of this version. So readers skip keys that they do not know,
new keys must be optional, and no key may change its meaning without a new version.
"""

import dataclasses
from contextlib import suppress
from typing import Any

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.settings import SettingError, settings_of
from caerlsm_ros.core.walls import Observations, WallMap, Walls
from caerlsm_ros.maps.json_table import JsonTable

FORMAT = "caerlsm_map"
VERSION = 1


def to_document(wall_map: WallMap) -> dict[str, Any]:
    """Return the document; the long columns stay arrays."""
    walls, seen = wall_map.walls, wall_map.observations
    columns = (walls.ids, walls.segments, walls.observations, walls.uncertainty)
    names = ("id", "segment", "observations", "uncertainty")
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return {
        "format": FORMAT,
        "version": VERSION,
        "frame_id": wall_map.config.map_frame,
        "settings": dataclasses.asdict(wall_map.config),
        "next_wall_id": int(wall_map.next_wall_id),
        "walls": [dict(zip(names, row, strict=True)) for row in rows],
        "polylines": [
            {"walls": walls.ids[members].tolist(), "points": points.tolist()}
            for members, points in zip(walls.chains(), walls.polylines(), strict=True)
        ],
        "nodes": {"ids": wall_map.node_ids, "poses": wall_map.poses},
        "observations": {
            "segments": seen.segments,
            "nodes": seen.nodes,
            "points": seen.points,
            "clusters": seen.clusters,
            "walls": wall_map.observed_walls,
        },
    }


def from_document(document: dict[str, Any]) -> WallMap:
    """Check a document of this version and return its map, or raise ValueError."""
    rows = document.get("walls")
    if not (isinstance(rows, list) and all(isinstance(row, dict) for row in rows)):
        raise ValueError("walls must be a list of objects")
    names = ("id", "segment", "observations", "uncertainty")
    table = JsonTable("walls", {name: [row.get(name) for row in rows] for name in names})
    walls = Walls(
        table.floats("segment", 4),
        table.unique_integers("id"),
        table.integers("observations", low=0),
        table.floats("uncertainty"),
    )
    table = JsonTable("nodes", document.get("nodes"))
    node_ids, poses = table.unique_integers("ids"), table.floats("poses", 3)
    table = JsonTable("observations", document.get("observations"))
    seen = Observations(
        table.floats("segments", 4),
        table.integers("nodes", low=0, high=len(node_ids) - 1),
        table.integers("points", low=0),
        table.integers("clusters"),
    )
    observed_walls = table.integers("walls", low=-1)
    next_id = document.get("next_wall_id")
    if type(next_id) is not int or not int(walls.ids.max(initial=-1)) < next_id < 2**62:
        raise ValueError("next_wall_id must be a whole number above every wall's id")
    return WallMap(_config(document), walls, node_ids, poses, seen, observed_walls, next_id)


def _config(document: dict[str, Any]) -> Config:
    """Take the settings that this release knows and accepts; the rest keep their defaults."""
    saved = document.get("settings")
    settings = dict(saved) if isinstance(saved, dict) else {}
    settings["map_frame"] = document.get("frame_id")
    settings.setdefault("align", settings.get("refine"))  # both are off in the paper preset
    config = Config()
    for name in settings_of(Config).keys() & settings.keys():
        with suppress(SettingError):
            config = dataclasses.replace(config, **{name: settings[name]})
    return config
