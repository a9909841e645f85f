"""The settings that only the node has. Free of ROS, so that `--config` knows their names too."""

from dataclasses import dataclass

from caerlsm_ros.core.config import PRESETS
from caerlsm_ros.core.settings import Setting, SettingError, check_values, setting

CHANGEABLE = frozenset(
    {
        "autosave_period",
        "publish_period",
        "line_width",
        "wall_color",
        "show_corners",
        "show_polylines",
        "show_rooms",
    }
)
"""The settings that may change while the node runs."""


@dataclass(frozen=True, kw_only=True)
class NodeConfig:
    """What the node takes as parameters beside the fields of Config."""

    preset: str = setting(
        "default",
        "The starting values of the mapper's settings; any that are given replace them.",
        choices=tuple(PRESETS),
    )
    map_file: str = setting(
        "", "The saved map (JSON): resumed at start if it exists, and written by every save."
    )
    extra_scan_topics: tuple[str, ...] = setting(
        (), "The LaserScan topics of further lidars, whose mounts are in TF."
    )
    autosave_period: float = setting(
        60.0,
        "Time between saves of a changed map; 0 turns them off.",
        unit="s",
        bounds=(0.0, 86_400.0),
    )
    publish_period: float = setting(
        0.1, "Shortest time between two marker messages.", unit="s", bounds=(0.0, 60.0)
    )
    line_width: float = setting(0.12, "Width of a wall's line.", unit="m", bounds=(0.001, 1.0))
    wall_color: tuple[float, ...] = setting(
        (0.0, 0.15, 0.6), "Colour of the walls: [red, green, blue].", bounds=(0.0, 1.0), length=3
    )
    show_corners: bool = setting(True, "Mark the endpoints that two walls share.")
    show_polylines: bool = setting(True, "Add a LINE_STRIP for each chain of joined walls.")
    show_rooms: bool = setting(False, "Add the rooms and the doors, with their labels.")

    def __post_init__(self) -> None:
        check_values(self)
        if not self.wall_color:
            raise SettingError("wall_color must be a list of 3 numbers")
        if self.map_file and not self.map_file.lower().endswith(".json"):
            raise SettingError(
                f"map_file must end in .json, not {self.map_file!r}; "
                "`caerlsm export` makes the other formats from it"
            )


def allowed_values(setting: Setting) -> str:
    """Say in a few words which values a setting takes."""
    if setting.bounds:
        span = "{:g} to {:g}".format(*setting.bounds)
        return f"{setting.length} numbers, {span}" if setting.length else span
    if isinstance(setting.default, bool):
        return "true, false"
    if isinstance(setting.default, tuple):
        return "a list of names"
    return ", ".join(setting.choices) or "text"
