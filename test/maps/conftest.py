import math

import numpy as np
import pytest
from support import rooms

from caerlsm_ros.core.mapper import Mapper
from caerlsm_ros.core.scan import Scan


@pytest.fixture(scope="session")
def room_map():
    """The room as a WallMap."""
    mapper, angles = Mapper(), np.radians(np.arange(-180, 180))
    for node_id, pose in enumerate(rooms.drive()):
        mapper.add_scan(3 * node_id, Scan(rooms.cast(pose, angles), -math.pi, math.pi / 180), pose)
    return mapper.snapshot()
