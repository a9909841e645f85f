"""A drive through the room at changing speeds, whose messages a test may spoil."""

import math

import numpy as np
from scipy.spatial.transform import Rotation

from caerlsm_ros.core.config import Config
from caerlsm_ros.pipeline.offline import map_recording
from caerlsm_ros.recordings.recording import open_recording
from caerlsm_ros.records.types import LocatedScan, Mount
from support import bags, rooms
from support.bags import START_NS, Entry

SECONDS = 16.0
MOUNT = (0.25, 0.1, -0.3)
HEIGHT = 0.3
ANGLES = np.radians(np.arange(-135.0, 135.1, 0.75))


def base_at(time):
    """The true pose: a figure of eight, with a heading of its own."""
    phase = 0.45 * time + 0.3 * math.sin(0.9 * time)
    return (
        -0.3 + 1.8 * math.sin(phase),
        0.7 * math.sin(2 * phase),
        0.5 * time + math.sin(1.3 * time),
    )


def ns(time):
    return START_NS + round(time * 1e9)


def times(rate, start=0.0, end=SECONDS):
    return np.arange(start, end, 1.0 / rate).tolist()


def link(parent, child, pose_at, rate=25.0, start=-0.2, stamp=ns):
    return [
        Entry("/tf", ns(t), bags.tf(stamp(t), parent, child, pose_at(t)))
        for t in times(rate, start, SECONDS + 0.2)
    ]


def odometry(**options):
    return link("odom", "base_link", base_at, **options)


def rotation(yaw, pitch, roll):
    """Return the matrix and the quaternion."""
    turn = Rotation.from_euler("ZYX", (yaw, pitch, roll))
    return turn.as_matrix(), turn.as_quat()


def mount(frame="laser", pose=MOUNT, pitch=0.0, roll=0.0, parent="base_link"):
    message = bags.tf(0, parent, frame, pose)
    value = message.transforms[0].transform
    value.translation.z = HEIGHT
    value.rotation = bags.make("geometry_msgs/Quaternion", *rotation(pose[2], pitch, roll)[1])
    return [Entry("/tf_static", START_NS - 10**9, message)]


def ranges_at(time, angles=ANGLES, pose=MOUNT, pitch=0.0, roll=0.0):
    """What a laser sees of the walls, the floor and a ceiling at 2.5 m."""
    x, y, z = rotation(0.0, pitch, roll)[0][:, :2] @ (np.cos(angles), np.sin(angles))
    walls = rooms.cast(rooms.compose(base_at(time), pose), np.arctan2(y, x)) / np.hypot(x, y)
    with np.errstate(divide="ignore"):
        return np.minimum(walls, np.where(z < 0, HEIGHT, 2.5 - HEIGHT) / np.abs(z))


def scans(ranges=ranges_at, frame="laser", topic="/scan", stamp=ns, delay=0.003, **fields):
    step = ANGLES[1] - ANGLES[0]
    return [
        Entry(
            topic, ns(t + delay), bags.scan(stamp(t), ranges(t), ANGLES[0], step, frame, **fields)
        )
        for t in times(8.0, 0.01)
    ]


class Run:
    """The records, warnings and walls of some messages."""

    def __init__(self, folder, entries, scan_topic=None, **settings):
        self._path = bags.write_mcap(folder / "run.mcap", entries, chunk_size=10**6)
        self._config, self._topic = Config(**settings), scan_topic
        said = []
        with open_recording(self._path, self._config, scan_topic, None, said.append) as recording:
            self.records = list(recording.records)
        self.warnings = [line for line in said if "odometry drifts" not in line]
        self.located = [record for record in self.records if isinstance(record, LocatedScan)]

    def said_once(self, *words):
        assert len(self.warnings) == 1, self.warnings
        assert all(word in self.warnings[0] for word in words), self.warnings

    def share_on_walls(self, reach=0.03):
        """The share of all returns that the records put on a true wall."""
        mounts, clouds = {}, []
        for record in self.records:
            if isinstance(record, Mount):
                mounts[record.frame_id] = record
            elif isinstance(record, LocatedScan) and record.pose:
                on, scan = mounts[record.scan.frame_id], record.scan.scan
                x, y, yaw = rooms.compose(record.pose, on.pose)
                points = (scan.mirrored() if on.upside_down else scan).points() @ (1, 1j)
                clouds.append(complex(x, y) + np.exp(1j * yaw) * points)
        points = np.concatenate(clouds)[:, None]
        first, last = (rooms.WALLS.reshape(-1, 2, 2) @ (1, 1j)).T
        along = np.clip(((points - first) / (last - first)).real, 0, 1)
        return np.mean(np.abs(points - first - along * (last - first)).min(axis=1) <= reach)

    def walls(self):
        return map_recording(self._path, self._config, scan_topic=self._topic).mapper.segments()
