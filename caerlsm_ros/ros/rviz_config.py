"""RViz's configuration for a robot whose frames have other names. RViz takes no such parameter."""

import atexit
import json
import re
import tempfile
from pathlib import Path

from caerlsm_ros.files.errors import FileError
from caerlsm_ros.files.settings_file import read_settings

SHIPPED_FRAMES = {"map_frame": "map", "base_frame": "base_link"}


def with_frames_of(params_file: str, config: str) -> str:
    """Return the path of `config`, or of a temporary copy with the frames in `params_file`."""
    try:
        for_all, for_node = read_settings(params_file)
    except FileError:  # it may be for slam_toolbox alone; the node reports a bad one
        return config
    settings = for_all | for_node
    names = {usual: str(settings.get(key) or usual) for key, usual in SHIPPED_FRAMES.items()}
    if all(usual == name for usual, name in names.items()):
        return config
    frames = re.compile(rf"(?<=Frame: )({'|'.join(names)})$", re.MULTILINE)
    text = frames.sub(lambda usual: json.dumps(names[usual[0]]), Path(config).read_text())
    with tempfile.NamedTemporaryFile("w", prefix="caerlsm_", suffix=".rviz", delete=False) as copy:
        copy.write(text)
    atexit.register(Path(copy.name).unlink, missing_ok=True)
    return copy.name
