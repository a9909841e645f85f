import bz2
import codecs
import gzip
import math
import re

import numpy as np
import pytest
from support import rooms

from caerlsm_ros.core.config import Config
from caerlsm_ros.files.errors import FileError
from caerlsm_ros.files.text import MAX_LINE
from caerlsm_ros.recordings.recording import open_recording
from caerlsm_ros.records.types import LocatedScan

LOG = rooms.log_text()
POSE = (0.5, -0.5, 0.25)
SAVED_AS = {
    "crlf": LOG.replace("\n", "\r\n").encode(),
    "cr": LOG.replace("\n", "\r").encode(),
    "bom": codecs.BOM_UTF8 + LOG[LOG.index("FLASER") :].encode(),
    "utf-16": LOG.encode("utf-16"),
    "utf-16 without a mark": LOG.encode("utf-16-be"),
    "latin-1": f"# Hähnel \x85 \xa0\n{LOG}".encode("latin-1"),
    "tabs": LOG.replace(" ", "\t").encode(),
    "blank lines and indents": LOG.replace("\n", " \n\n \t").encode(),
    "no last newline": LOG.rstrip().encode(),
    "gz": gzip.compress(LOG.encode()),
    "bz2": bz2.compress(LOG.encode()),
    "gz of utf-16": gzip.compress(LOG.encode("utf-16")),
}


@pytest.fixture
def read(tmp_path):
    def read(content):
        file, warnings = tmp_path / "run.bag", []  # the suffix misleads on purpose
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        with open_recording(file, Config(), warn=warnings.append) as recording:
            return [each for each in recording.records if isinstance(each, LocatedScan)], warnings

    return read


def plain(scans):
    return [(each.pose, each.scan.scan.ranges.tolist()) for each in scans]


@pytest.mark.parametrize("kind", SAVED_AS)
def test_a_log_as_people_save_it(read, kind):
    scans, warnings = read(SAVED_AS[kind])
    assert len(scans) == 48
    assert plain(scans) == plain(read(LOG)[0])
    assert not warnings


@pytest.mark.parametrize(("beams", "step"), [(180, 1.0), (181, 1.0), (360, 0.5), (361, 0.5)])
def test_flaser_angles(read, beams, step):
    ((located,), _) = read(rooms.flaser(POSE, beams=beams))
    scan = located.scan.scan
    assert np.degrees([scan.angle_min, scan.angle_increment]) == pytest.approx([-90, step])
    assert (located.pose, len(scan.ranges)) == (POSE, beams)


@pytest.mark.parametrize(
    ("parameters", "beams", "start", "step"),
    [
        ({}, 400, -50, 0.25),
        ({}, 401, -50, 0.25),
        ({}, 201, -50, 0.5),
        ({}, 101, -50, 1),
        ({"fov": 270}, 541, -135, 0.5),
        ({"fov": 3.14159}, 401, -90, 0.45),
        ({"fov": 6.28319, "resolution": 1}, 360, -180, 1),
        ({"fov": 3.14159, "resolution": 0.5}, 401, -50, 0.25),
        ({"fov": "nan", "resolution": "fine"}, 181, -90, 1),
    ],
)
def test_other_sweeps_of_flaser(read, parameters, beams, start, step):
    head = "".join(f"PARAM laser_front_laser_{k} {v} 0 robot 0\n" for k, v in parameters.items())
    (located,), warnings = read(head + rooms.flaser(POSE, beams=beams))
    scan = located.scan.scan
    assert np.degrees([scan.angle_min, scan.angle_increment]) == pytest.approx([start, step])
    assert not warnings


def test_a_sweep_that_nothing_tells_is_said_to_be_a_guess(read):
    _, (warning,) = read(rooms.flaser(POSE, beams=541) * 3)
    assert "541 beams were taken to sweep 180 degrees" in warning
    twin = rooms.robotlaser(POSE, beams=541, step=math.pi / 540)
    assert not read(rooms.flaser(POSE, beams=541) + twin)[1]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("FLASER 2 1 2 nan 0 0 0 0 0 1 robot 1", "is not finite"),
        ("FLASER 2 1 2 0 0 -inf 0 0 0 1 robot 1", "is not finite"),
        ("FLASER 2 1 2 1e30 0 0 0 0 0 1 robot 1", "beyond 1e\\+08 m"),
        ("ROBOTLASER1 0 -1 2 0 50 0 0 2 1 1 0" + " 0" * 14, "angle_increment is zero"),
    ],
)
def test_a_scan_with_impossible_values_is_left_out(read, line, cause):
    scans, (warning,) = read(f"{rooms.flaser(POSE)}{line}\n{rooms.flaser(POSE)}")
    assert len(scans) == 2
    assert re.search(f"left out 1 of 3 scans; line 2: .*{cause}", warning)
    with pytest.raises(FileError, match=f"line 1: every scan is bad: .*{cause}"):
        read(f"{line}\n")


def test_ranges_may_be_spelt_in_any_way(read):
    (located,), _ = read("FLASER 5 1.5 +2 3e-1 inf -.25 0 0 0\n")
    assert located.scan.scan.ranges.tolist() == [1.5, 2, 0.3, math.inf, -0.25]


def test_robotlaser_has_its_own_angles_which_may_change(read):
    shapes = [(181, -1.5, 0.017), (180, -1.49, 0.0175), (90, 1.0, -0.02)]
    scans, _ = read("".join(rooms.robotlaser(POSE, 1.0, *shape) for shape in shapes))
    found = [each.scan.scan for each in scans]
    assert [(len(scan.ranges), scan.angle_min, scan.angle_increment) for scan in found] == shapes


@pytest.mark.parametrize("order", [1, -1])
def test_a_scan_logged_in_several_kinds_counts_once(read, order):
    def kinds(pose, stamp):
        raw = rooms.robotlaser(pose, stamp).replace("ROBOTLASER1", "RAWLASER1")
        return "".join([rooms.flaser(pose, stamp), raw, rooms.robotlaser(pose, stamp)][::order])

    assert plain(read(rooms.log_text(kinds))[0]) == plain(read(LOG)[0])


def test_the_order_of_the_file_holds_whatever_the_stamps_say(read):
    poses = rooms.drive(5)
    scans, _ = read("".join(map(rooms.flaser, poses, (9.0, 9.0, 2.0, -1.0, math.nan))))
    np.testing.assert_allclose([each.pose for each in scans], poses, atol=1e-6)
    assert (np.diff([each.scan.stamp_ns for each in scans]) > 0).all()


def test_a_cut_anywhere_gives_the_scans_before_it(read):
    head = "".join(rooms.flaser(pose, beams=6) for pose in rooms.drive(2))
    for last in (
        rooms.flaser(POSE, 5.0, 6),
        rooms.robotlaser(POSE, 5.0, 6),
        "ODOM 1 2 3 0 0 0 5 robot",
    ):
        for size in range(1, last.index("robot")):
            scans, warnings = read(head + last[:size])
            assert len(scans) == 2, last[:size]
            assert "cut short at line 3" in warnings[0]


@pytest.mark.parametrize(
    "content",
    [SAVED_AS["gz"][:-9000], SAVED_AS["utf-16"][:-9001], LOG[:-9000].encode() + bytes(9000)],
    ids=["gz", "utf-16", "zeros"],
)
def test_other_cuts(read, content):
    scans, (warning,) = read(content)
    assert 20 < len(scans) < 48
    assert plain(scans) == plain(read(LOG)[0])[: len(scans)]
    assert "cut short" in warning


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("FLASER 3 1 2 x 0 0 0 0 0 0 1 robot 1", "'x' is not a number"),
        ("FLASER 4 1 2 3 0 0 0 0 0 0 1 robot 1", "8 fields follow the 4 ranges"),
        ("FLASER 30 1 2", "30 ranges are announced"),
        ("FLASER -3 1 2", "the count of ranges is '-3'"),
        ("FLASER 999999999999 1", "over the limit of 100,000"),
        ("ODOM \0\0 1", "binary data"),
        pytest.param("x" * MAX_LINE, "longer than the limit", id="long"),
    ],
)
def test_damage_is_refused_with_its_line(read, line, cause):
    with pytest.raises(FileError, match=rf"run\.bag, line 2: .*{cause}"):
        read(f"{rooms.flaser(POSE)}{line}\n{rooms.flaser(POSE)}")


@pytest.mark.parametrize(
    "content", [b"", b"hello\n", b"ODOM 1 2 3\n", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"]
)
def test_what_is_no_recording_is_refused(read, content):
    with pytest.raises(FileError, match="neither a bag nor a CARMEN log"):
        read(content)


def test_a_cut_inside_the_only_compressed_block_is_named(read):
    with pytest.raises(FileError, match="cut short before its first whole scan"):
        read(SAVED_AS["bz2"][:-100])


def test_damaged_compression_is_refused(read):
    content = bytearray(SAVED_AS["bz2"])
    content[1000:1010] = bytes(10)
    with pytest.raises(FileError, match=r"byte \d+: its compressed data is damaged"):
        read(bytes(content))
