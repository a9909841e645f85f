"""Which topics, which poses and which mount a bag is mapped from."""

import math

import numpy as np
import pytest
from support import bags, rooms
from support.bags import MOUNT, PERIOD_NS, START_NS, Entry

from caerlsm_ros.core.config import Config
from caerlsm_ros.files.errors import FileError
from caerlsm_ros.recordings.recording import open_recording
from caerlsm_ros.records.readers import MARKERS, READERS
from caerlsm_ros.records.types import LocatedScan, MarkerGraph, Mount, NodePose, StampedScan


class Reading:
    def __init__(self, path, scan_topic=None, **settings):
        self.warnings = []
        with open_recording(path, Config(**settings), scan_topic, None, self.warnings.append) as it:
            self.records, self.source = list(it.records), it.located_by

    def of(self, kind):
        return [record for record in self.records if isinstance(record, kind)]

    def assert_drive(self, origin=(0.0, 0.0, 0.0), mount=MOUNT):
        found = np.array([record.pose for record in self.of(LocatedScan)])
        expected = np.array([rooms.compose(origin, pose) for pose in rooms.drive()])
        np.testing.assert_allclose(found[:, :2], expected[:, :2], atol=1e-9)
        np.testing.assert_allclose(np.exp(1j * found[:, 2]), np.exp(1j * expected[:, 2]), atol=1e-9)
        np.testing.assert_allclose(self.of(Mount)[0].pose, mount, atol=1e-9)


@pytest.fixture
def read(tmp_path):
    return lambda entries, *arguments, **settings: Reading(
        bags.write_mcap(tmp_path / "run.mcap", entries), *arguments, **settings
    )


def correction(pose, prefix=""):
    return [
        Entry("/tf", stamp, bags.tf(stamp + PERIOD_NS, "map", f"{prefix}odom", pose))
        for stamp in range(START_NS - 5 * PERIOD_NS, START_NS + 30 * PERIOD_NS, 5 * PERIOD_NS)
    ]


def test_slam_toolbox_comes_before_tf_unless_tf_is_asked_for(read):
    entries = bags.odometry_run() + correction((1, 2, 0.5)) + bags.slam()
    found = read(entries, align=False)
    assert [len(found.of(kind)) for kind in (NodePose, MarkerGraph, LocatedScan)] == [24, 1, 0]
    assert not found.warnings
    read(entries, pose_source="tf").assert_drive((1, 2, 0.5))


def test_the_map_tf_comes_before_odometry(read):
    found = read(bags.odometry_run() + correction((1, 2, 0.5)))
    found.assert_drive((1, 2, 0.5))
    assert found.source.startswith("map TF")
    assert not found.warnings


@pytest.mark.parametrize(
    "poses",
    [
        bags.moving(),
        bags.moving("world"),
        bags.moving("odom_combined"),
        bags.moving(topic="/wheels", maker=bags.odometry),
        bags.moving("odom", "", topic="/odom", maker=bags.odometry),
        [*bags.moving(), Entry("/tf_static", START_NS, bags.tf(0, "map", "odom", (0, 0, 0)))],
    ],
    ids=["tf", "world", "odom_combined", "topic", "no child frame", "static map frame"],
)
def test_odometry_serves_with_a_warning(read, poses):
    found = read(bags.mount() + poses + bags.scans())
    found.assert_drive()
    assert ["odometry drifts" in warning for warning in found.warnings] == [True]


def test_ros1_with_leading_slashes(tmp_path):
    entries = bags.mount("/base_link", "/laser", "/tf") + bags.moving("/odom", "/base_link")
    entries = bags.in_order(entries + bags.scans("scan", "/laser"))
    Reading(bags.write_ros1(tmp_path / "old.bag", entries), base_frame="/base_link").assert_drive()
    Reading(bags.write_mcap(tmp_path / "old.mcap", entries, encoding="ros1")).assert_drive()


def test_namespaced_topics_and_prefixed_frames(read):
    entries = bags.mount("r1/base_link", "r1/laser", "/r1/tf_static")
    entries += bags.moving("r1/odom", "r1/base_link") + bags.scans("/r1/lidar/data", "r1/laser")
    other = [
        Entry("/tf", t, bags.tf(t, "r0/odom", "r0/base_link", (9, 9, 1))) for _, t, _ in entries
    ]
    read(other + entries + correction((1, 0, 0), "r1/")).assert_drive((1, 0, 0))


def test_static_transforms_count_wherever_they_were_recorded(read):
    read(bags.moving() + bags.scans() + bags.mount(time_ns=START_NS + 10**11)).assert_drive()


@pytest.mark.parametrize("repeats", [1, 24])
def test_a_fixed_link_on_tf_needs_no_stamp(read, repeats):
    footprint = bags.tf(0, "base_link", "base_footprint", (0, 0, 0))
    fixed = [Entry("/tf", stamp, footprint) for stamp, _ in bags.stamped_drive(repeats)]
    read(bags.odometry_run() + fixed).assert_drive()


def test_a_scan_waits_for_the_transforms_around_it(read):
    late = [entry._replace(time_ns=entry.time_ns + 8 * 10**9) for entry in bags.moving()]
    read(bags.mount() + late + bags.scans()).assert_drive()


def test_a_pose_between_two_transforms_turns_the_shorter_way(read):
    ends = {START_NS - PERIOD_NS: (0, 0, 3.0), START_NS + 3 * PERIOD_NS: (4, 8, -3.0)}
    entries = [Entry("/tf", t, bags.tf(t, "odom", "base_link", pose)) for t, pose in ends.items()]
    (located,) = read(bags.mount() + entries + bags.scans()[:1]).of(LocatedScan)
    assert located.pose == pytest.approx((1, 2, 3.0 + (math.tau - 6.0) / 4))


@pytest.mark.parametrize(
    ("stamp", "cause"),
    [
        (lambda _: 0, "zero"),
        (lambda _: START_NS, "stand still"),
        (lambda stamp: stamp - 3600 * 10**9, "different clocks"),
        (lambda stamp: 3 * (stamp - START_NS + 1), "different clocks"),
    ],
)
def test_a_lidar_with_its_own_clock_is_matched_by_arrival(read, stamp, cause):
    scans = bags.scans(maker=lambda at, *rest: bags.full_scan(stamp(at), *rest))
    found = read(bags.mount() + bags.moving() + scans)
    found.assert_drive()
    assert cause in found.warnings[0]


def test_a_localiser_with_its_own_clock_corrects_from_when_it_says_so(read):
    def at(step):
        return START_NS + step * PERIOD_NS

    jumping = [
        Entry("/tf", at(i) + 1, bags.tf(at(i - 150), "map", "odom", (5.0 * (i >= 12), 0, 0)))
        for i in range(24)
    ]
    located = read(bags.odometry_run() + jumping).of(LocatedScan)
    shifts = [each.pose[0] - pose[0] for each, pose in zip(located, rooms.drive(), strict=True)]
    assert shifts == pytest.approx([0.0] * 12 + [5.0] * 12)


def test_a_driver_that_publishes_map_to_laser_does_not_hide_the_odometry(read):
    driver = [Entry("/tf", t, bags.tf(t, "map", "laser", (0, 0, 0))) for _, t, _ in bags.scans()]
    read(bags.odometry_run() + driver).assert_drive()


def test_of_several_scan_topics_the_one_that_slam_toolbox_used_is_taken(read):
    others = bags.scans("/scan", "rear", lambda at, *rest: bags.full_scan(at + 77, *rest))
    found = read(bags.mount() + bags.scans("/r1/front") + others + bags.slam("/r1"))
    assert {scan.frame_id for scan in found.of(StampedScan)} == {"laser"}
    assert len(found.of(MarkerGraph)) == 1


def test_else_scan_is_taken(read):
    read(bags.odometry_run() + bags.scans("/scan_rear", "rear")).assert_drive()


def test_else_the_choices_are_listed(read):
    entries = bags.mount() + bags.moving() + bags.scans("/front") + bags.scans("/rear", "rear")
    for asked in (None, "side"):
        with pytest.raises(FileError, match="--scan-topic: /front, /rear"):
            read(entries, asked)
    read(entries, "front").assert_drive()


def test_two_robots_with_a_slam_toolbox_each(read):
    entries = [
        entry
        for name in ("/a", "/b")
        for entry in bags.mount(topic=f"{name}/tf_static")
        + bags.scans(f"{name}/scan")
        + bags.slam(name)
    ]
    with pytest.raises(FileError, match="/a/scan, /b/scan"):
        read(entries)
    found = read(entries, "/b/scan")
    assert [len(found.of(kind)) for kind in (NodePose, MarkerGraph)] == [24, 1]


@pytest.mark.parametrize(
    "rest",
    [
        bags.moving(),
        bags.moving(topic="/odom", maker=bags.odometry),
        bags.moving() + bags.mount("body"),
    ],
    ids=["tf", "topic", "two trees"],
)
def test_a_missing_mount_names_its_cure_which_works(read, rest):
    with pytest.raises(FileError, match=r"from base_link to the laser's frame laser.*laser_mount"):
        read(rest + bags.scans(), align=False)
    read(rest + bags.scans(), laser_mount=MOUNT).assert_drive()


def test_the_base_is_the_frame_that_odometry_moves(read):
    entries = bags.moving(child="base_footprint") + bags.mount() + bags.scans()
    with pytest.raises(FileError, match=r"from base_footprint.*laser_mount"):
        read(entries, align=False)
    read(entries, laser_mount=MOUNT).assert_drive()


def test_what_is_missing_is_named(read):
    with pytest.raises(FileError, match=r"no poses.*replay\.launch\.py"):
        read(bags.mount() + bags.scans(), align=False)
    with pytest.raises(FileError, match=r"no sensor_msgs/LaserScan topic \(it has /tf\)"):
        read(bags.moving())
    with pytest.raises(FileError, match="pose_source is markers, but no slam_toolbox"):
        read(bags.odometry_run(), pose_source="markers")


def test_bad_messages_are_left_out_and_counted(read):
    stamp = START_NS + 5
    bad = [
        Entry("/tf", stamp, bags.tf(stamp, "odom", "base_link", (math.nan, 0, 0))),
        Entry("/scan", stamp, bags.scan(stamp, [1.0, 2.0], math.nan, 0.1)),
    ]
    found = read(bags.odometry_run() + bad)
    found.assert_drive()
    assert sum("left out 1 of 25 messages" in warning for warning in found.warnings) == 2


def test_too_many_beams_are_refused(read):
    huge = Entry("/scan", START_NS, bags.scan(START_NS, np.ones(100_001), 0.0, 1e-5))
    with pytest.raises(FileError, match=r"/scan at .* s: a scan has 100,001 beams; the limit"):
        read([*bags.odometry_run(), huge])


def test_markers_of_an_unknown_layout_go_to_the_real_deserialiser(tmp_path, monkeypatch):
    path = bags.write_mcap(tmp_path / "run.mcap", bags.odometry_run() + bags.slam())
    (quick,) = Reading(path).of(MarkerGraph)
    monkeypatch.setitem(READERS, MARKERS, READERS[MARKERS]._replace(from_bytes=lambda _: None))
    (slow,) = Reading(path).of(MarkerGraph)
    for graph in (quick, slow):
        assert graph.ids.tolist() == list(range(24))
        assert graph.positions.tolist() == [list(pose[:2]) for pose in rooms.drive()]
