"""The mapper's settings and their presets."""

from dataclasses import dataclass
from typing import Any

from caerlsm_ros.core.settings import SettingError, check_names, check_values, setting, settings_of

PRESETS: dict[str, dict[str, Any]] = {
    "default": {},
    "paper": {
        "refine": False,
        "align": False,
        "min_segment_length": 0.6,
        "min_segment_points": 10,
        "max_heading_deviation_deg": 4.0,
        "max_separation": 0.1,
        "min_overlap": -0.1,
        "min_observations": 6,
        "min_output_length": 0.0,
    },
}


@dataclass(frozen=True, kw_only=True)
class Config:
    """Settings of the mapper and of what feeds it. `Config()` is the `default` preset."""

    max_range: float = setting(
        12.0, "Readings from this distance on are not used.", unit="m", bounds=(0.1, 200.0)
    )
    line_tolerance: float = setting(
        0.03, "How far a scan point may lie from its segment.", unit="m", bounds=(0.001, 0.5)
    )
    max_point_gap: float = setting(
        0.3, "A wider gap between scan points ends a segment.", unit="m", bounds=(0.01, 10.0)
    )
    min_segment_length: float = setting(
        0.2, "Shortest clear segment of a scan.", unit="m", bounds=(0.05, 50.0)
    )
    min_segment_points: int = setting(
        6, "Fewest points in a clear segment.", unit="points", bounds=(3, 10_000)
    )
    max_heading_deviation_deg: float = setting(
        4.0, "Fusion condition: largest angle to the wall.", unit="degrees", bounds=(0.0, 45.0)
    )
    max_separation: float = setting(
        0.1, "Fusion condition: largest distance from the wall.", unit="m", bounds=(0.0, 1.0)
    )
    min_overlap: float = setting(
        -0.05, "Fusion condition: least overlap; negative is a gap.", unit="m", bounds=(-2.0, 2.0)
    )
    min_observations: int = setting(
        2, "A wall is shown once it has been seen this often.", unit="times", bounds=(1, 10_000)
    )
    min_output_length: float = setting(
        0.2, "Shorter walls are left out of the output.", unit="m", bounds=(0.0, 1000.0)
    )
    refine: bool = setting(
        True, "Split, trim and join walls, and remove those seen through; false is the paper."
    )
    align: bool = setting(
        True, "Fit scans to the map before merging them; false takes the poses as given."
    )
    threads: int = setting(
        0, "Threads that adjust the map; 0 takes one a core, up to 8.", bounds=(0, 256)
    )
    pose_source: str = setting(
        "auto",
        "Where poses come from; auto takes the best that is published.",
        choices=("auto", "pose_graph", "markers", "tf", "scans"),
    )
    laser_mount: tuple[float, ...] = setting(
        (),
        "Where the laser sits on the base, as [x, y, yaw]; if set, TF is not asked.",
        unit="m, m, rad",
        bounds=(-100.0, 100.0),
        length=3,
    )
    base_frame: str = setting(
        "", "The frame whose pose SLAM publishes; empty takes base_footprint, else base_link."
    )
    map_frame: str = setting("map", "The frame of the map.")
    odom_frame: str = setting("odom", "The frame of the odometry.")
    keyframe_distance: float = setting(
        0.2, "Without slam_toolbox, a longer move makes a keyframe.", unit="m", bounds=(0.0, 100.0)
    )
    keyframe_angle_deg: float = setting(
        10.0,
        "Without slam_toolbox, a wider turn makes a keyframe.",
        unit="degrees",
        bounds=(0.0, 180.0),
    )

    def __post_init__(self) -> None:
        check_values(self)
        for name in ("base_frame", "map_frame", "odom_frame"):
            # tf2 refuses the leading slash that ROS 1 allowed.
            object.__setattr__(self, name, getattr(self, name).lstrip("/"))
        if not (self.map_frame and self.odom_frame):
            raise SettingError("map_frame and odom_frame must each name a frame")

    @classmethod
    def preset(cls, name: str, /, **overrides: Any) -> "Config":
        """Return the preset `default` or `paper`, with any settings replaced."""
        check_names([name], PRESETS, "preset")
        check_names(overrides, settings_of(cls))
        return cls(**{**PRESETS[name], **overrides})
