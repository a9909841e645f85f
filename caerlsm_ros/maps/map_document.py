"""A WallMap as the JSON document of docs/formats.md, and back.

Every release must open every file of this version. So readers skip keys that they do not know,
new keys must be optional, and no key may change its meaning without a new version.
"""

import dataclasses
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from caerlsm_ros.core.config import Config
from caerlsm_ros.core.geometry import MAX_COORDINATE
from caerlsm_ros.core.settings import SettingError, settings_of
from caerlsm_ros.core.walls import Observations, WallMap, Walls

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
    table = _Table("walls", {name: [row.get(name) for row in rows] for name in names})
    walls = Walls(
        table.floats("segment", 4),
        table.unique_integers("id"),
        table.integers("observations", low=0),
        table.floats("uncertainty"),
    )
    table = _Table("nodes", document.get("nodes"))
    node_ids, poses = table.unique_integers("ids"), table.floats("poses", 3)
    table = _Table("observations", document.get("observations"))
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
    config = Config()
    for name in settings_of(Config).keys() & settings.keys():
        with suppress(SettingError):
            config = dataclasses.replace(config, **{name: settings[name]})
    return config


class _Table:
    """An object whose values are columns of equal length."""

    def __init__(self, name: str, columns: Any) -> None:
        if not isinstance(columns, dict):
            raise ValueError(f"{name} is missing")
        self._name, self._columns = name, columns
        self._rows: int | None = None

    def floats(self, key: str, *width: int) -> Any:
        values = self._array(key, "if", width).astype(np.float64, copy=False)
        # A wall may reach a little past the furthest pose.
        self._check(key, np.abs(values) <= 2 * MAX_COORDINATE, "is not finite, or too large")
        return values

    def integers(self, key: str, low: int = -(2**63), high: int = 2**63 - 1) -> Any:
        values = self._array(key, "i", ()).astype(np.int64, copy=False)
        self._check(key, (values >= low) & (values <= high), "is out of range")
        return values

    def unique_integers(self, key: str) -> Any:
        values = self.integers(key)
        first = np.zeros(len(values), dtype=bool)
        first[np.unique(values, return_index=True)[1]] = True
        self._check(key, first, "is repeated")
        return values

    def _array(self, key: str, kinds: str, width: tuple[int, ...]) -> Any:
        column = self._columns.get(key)
        if isinstance(column, list):
            self._rows = len(column) if self._rows is None else self._rows
            with suppress(ValueError, TypeError, OverflowError):
                if not column or _is_numeric(column, bool(width)):
                    values = np.array(column) if column else np.zeros((0, *width), dtype=np.int64)
                    if values.dtype.kind in kinds and values.shape == (self._rows, *width):
                        return values
        wanted = f"{width[0]} numbers" if width else "a number" if "f" in kinds else "an integer"
        raise ValueError(f"{self._name}.{key} must have {wanted} for each row")

    def _check(self, key: str, good: Any, fault: str) -> None:
        if not good.all():
            raise ValueError(f"{self._name}.{key} {fault} in row {np.argwhere(~good)[0, 0]}")


def _is_numeric(column: list[Any], nested: bool) -> bool:
    """Checked beforehand, since numpy would make every number as wide as the longest string."""
    if nested and len(set(map(len, column))) > 1:
        return False
    return set(map(type, chain.from_iterable(column) if nested else column)) <= {int, float}
