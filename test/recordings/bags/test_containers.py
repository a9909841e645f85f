"""Every shape in which a bag is stored gives the same messages."""

import bz2
import gzip
import shutil
import sqlite3
import subprocess
import sys
import tracemalloc
from contextlib import closing
from functools import partial

import numpy as np
import pytest
from mcap.writer import CompressionType, IndexType
from rosbags.highlevel import AnyReader
from support import bags

from caerlsm_ros.files.errors import FileError
from caerlsm_ros.recordings.bags import chunks, mcap, ros1, sqlite_pages
from caerlsm_ros.recordings.bags.bag import Bag
from caerlsm_ros.recordings.bags.blocks import Channel, merge

RUN = bags.in_order(bags.odometry_run())
WRITTEN = [(topic, time_ns, data) for topic, _, time_ns, data in bags.serialised(RUN)]
WRITERS = {
    "mcap": lambda at: bags.write_ros2(at, RUN),
    "mcap, zstd chunks": lambda at: bags.write_ros2(at, RUN, "MCAP", "STORAGE"),
    "mcap, zstd file": lambda at: bags.write_ros2(at, RUN, "MCAP", "FILE"),
    "sqlite3": lambda at: bags.write_ros2(at, RUN, "SQLITE3"),
    "sqlite3, zstd file": lambda at: bags.write_ros2(at, RUN, "SQLITE3", "FILE"),
    "sqlite3, zstd messages": lambda at: bags.write_ros2(at, RUN, "SQLITE3", "MESSAGE"),
}
MCAP_OPTIONS = {
    "zstd": {},
    "lz4": {"compression": CompressionType.LZ4},
    "plain": {"compression": CompressionType.NONE},
    "no chunks": {"use_chunking": False},
    "no index": {"index_types": IndexType.NONE},
    "no message index": {"index_types": IndexType.CHUNK},
    "no statistics": {"use_statistics": False},
    "no channels in the summary": {"repeat_channels": False, "repeat_schemas": False},
    "unknown definitions": {"definitions": "unknown"},
}


def read(path):
    warnings = []
    with Bag(path, warnings.append) as bag:
        messages = [tuple(message) for message in bag.messages()]
        assert sum(topic.count for topic in bag.topics.values()) == len(messages)
    return messages, warnings


def storage_file(folder):
    (file,) = (file for file in folder.iterdir() if file.name != "metadata.yaml")
    return file


@pytest.mark.parametrize("kind", WRITERS)
def test_folder_bare_file_and_missing_metadata(tmp_path, kind):
    folder = WRITERS[kind](tmp_path / "run")
    renamed = shutil.copy(storage_file(folder), tmp_path / "50% #1?.txt")
    for path in (folder, folder / "metadata.yaml", storage_file(folder), renamed):
        assert read(path) == (WRITTEN, [])
    (folder / "metadata.yaml").write_text("rosbag2_bagfile_information: [")
    assert read(folder) == (WRITTEN, [])
    (folder / "metadata.yaml").unlink()
    assert read(folder) == (WRITTEN, [])


@pytest.mark.parametrize("kind", MCAP_OPTIONS)
def test_mcap_without_definitions(tmp_path, kind):
    assert read(bags.write_mcap(tmp_path / "run.mcap", RUN, **MCAP_OPTIONS[kind])) == (WRITTEN, [])


def test_sqlite_whose_definitions_are_unknown_or_absent(tmp_path):
    file = storage_file(WRITERS["sqlite3"](tmp_path / "run"))
    for change in (
        "UPDATE message_definitions SET encoding = 'unknown'",
        "DROP TABLE message_definitions",
    ):
        with closing(sqlite3.connect(file)) as database, database:
            database.execute(change)
        assert read(file) == (WRITTEN, [])


@pytest.mark.parametrize("compression", [None, "BZ2", "LZ4"])
def test_ros1_chunks_that_overlap_in_time_are_merged(tmp_path, compression):
    file = bags.write_ros1(tmp_path / "run.dat", bags.odometry_run(), compression)
    messages, warnings = read(file)
    assert sorted(message[:2] for message in messages) == sorted(each[:2] for each in WRITTEN)
    assert [message[1] for message in messages] == [each[1] for each in WRITTEN]
    assert not warnings


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress])
def test_a_file_compressed_by_hand(tmp_path, pack):
    file = bags.write_mcap(tmp_path / "run.mcap", RUN)
    file.write_bytes(pack(file.read_bytes()))
    assert read(file) == (WRITTEN, [])


def test_a_split_bag_is_read_in_order_and_a_lost_part_is_reported(tmp_path):
    for part in range(12):
        bags.write_mcap(
            tmp_path / f"run_{part}.mcap", RUN[part * 4 : None if part == 11 else part * 4 + 4]
        )
    assert read(tmp_path) == (WRITTEN, [])
    (tmp_path / "run_3.mcap").unlink()
    messages, (warning,) = read(tmp_path)
    assert messages == WRITTEN[:12] + WRITTEN[16:]
    assert "missing" in warning


def test_a_stray_copy_in_the_folder_is_not_read_twice(tmp_path):
    folder = WRITERS["mcap"](tmp_path / "run")
    shutil.copy(storage_file(folder), folder / "backup.mcap")
    assert read(folder) == (WRITTEN, [])
    (folder / "metadata.yaml").unlink()
    with pytest.raises(FileError, match=r"several bags \(backup.mcap, run"):
        read(folder)


def cut_files(folder):
    for kind in ("zstd", "lz4", "plain", "no chunks"):
        yield bags.write_mcap(folder / f"{kind}.mcap", RUN, **MCAP_OPTIONS[kind])
    for compression in (None, "BZ2", "LZ4"):
        yield bags.write_ros1(folder / f"{compression}.bag", RUN, compression)
    yield storage_file(bags.write_ros2(folder / "one chunk", RUN))
    yield storage_file(bags.write_ros2(folder / "sqlite", RUN, "SQLITE3"))


@pytest.mark.parametrize("zeros", [False, True], ids=["ends", "zeros follow"])
def test_a_bag_cut_short_gives_what_came_before_the_cut(tmp_path, zeros):
    for file in cut_files(tmp_path):
        whole, content = read(file)[0], file.read_bytes()
        counts = []
        for share in (0.55, 0.62, 0.7):
            size = int(share * len(content))
            size -= size % 4096 if zeros and file.suffix == ".db3" else 0
            file.write_bytes(content[:size].ljust(len(content) if zeros else 0, b"\0"))
            messages, (warning,) = read(file)
            assert "cut short" in warning
            assert messages == whole[: len(messages)], file
            counts.append(len(messages))
        assert counts == sorted(counts)
        assert len(whole) // 4 <= counts[-1] <= len(whole), file


@pytest.mark.parametrize("write", [bags.write_ros1, bags.write_mcap])
def test_a_cut_in_the_index_loses_nothing(tmp_path, write):
    file = write(tmp_path / "run", RUN)
    whole = read(file)[0]
    file.write_bytes(file.read_bytes()[:-30])
    messages, (warning,) = read(file)
    assert (messages, "cut short" in warning) == (whole, True)


def test_a_ros1_bag_whose_recorder_was_killed(tmp_path):
    """It has no index, and its last chunk's header still says that the chunk is empty."""
    file = bags.write_ros1(tmp_path / "run.bag.active", RUN)
    whole, content = read(file)[0], bytearray(file.read_bytes())
    index = content.index(b"index_pos=") + len(b"index_pos=")
    content[index : index + 8] = bytes(8)
    size = content.rindex(b"size=") + len(b"size=")
    end = size + 8 + int.from_bytes(content[size : size + 4], "little")
    content[size : size + 8] = bytes(8)
    file.write_bytes(content[: end - 10])
    messages, (warning,) = read(file)
    assert messages == whole[:-1]
    assert "cut short" in warning


def test_a_database_that_ends_in_zero_intensities_is_whole(tmp_path):
    ended_in_zeros = 0
    for beams in range(3000, 4100, 100):
        scan = bags.scan(0, [1.0] * beams, 0.0, 0.001, intensities=np.zeros(beams, np.float32))
        entries = [bags.Entry("/scan", i, scan) for i in range(3)]
        file = storage_file(bags.write_ros2(tmp_path / f"{beams}", entries, "SQLITE3"))
        ended_in_zeros += not any(file.read_bytes()[-4096:])
        messages, warnings = read(file)
        assert (len(messages), warnings) == (3, [])
    assert ended_in_zeros


def test_an_oversized_chunk_is_refused_before_it_is_unpacked(tmp_path, monkeypatch):
    file = bags.write_mcap(tmp_path / "run.mcap", RUN)
    monkeypatch.setattr(chunks, "MAX_BLOCK", 7000)
    monkeypatch.setattr(chunks, "decompress", None)
    with pytest.raises(FileError, match="the limit is 7,000"):
        read(file)


def test_the_write_ahead_log_that_a_crash_left_is_read(tmp_path):
    file = storage_file(WRITERS["sqlite3"](tmp_path / "run"))
    crash = (
        "import os, sqlite3, sys; db = sqlite3.connect(sys.argv[1], isolation_level=None);"
        "db.execute('PRAGMA journal_mode = WAL');"
        "db.execute('INSERT INTO messages (topic_id, timestamp, data) "
        "SELECT topic_id, timestamp + 10000000000, data FROM messages'); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", crash, file], check=True)
    assert len(read(file.parent)[0]) == 2 * len(WRITTEN)


@pytest.mark.parametrize("kind", ["mcap", "mcap without an index", "ros1"])
def test_damage_in_the_middle_is_located(tmp_path, kind):
    file = tmp_path / "run.bag"
    if kind == "ros1":
        bags.write_ros1(file, RUN, "BZ2")
    else:
        bags.write_mcap(file, RUN, **MCAP_OPTIONS["zstd" if kind == "mcap" else "no index"])
    content = bytearray(file.read_bytes())
    middle = len(content) // 2
    content[middle : middle + 40] = b"\xa5" * 40
    file.write_bytes(content)
    with pytest.raises(FileError, match=r"run\.bag, .*byte \d+: the bag is damaged"):
        read(file)


@pytest.mark.parametrize("write", [bags.write_ros1, bags.write_mcap])
def test_no_chunk_of_a_closed_bag_is_unpacked_twice(tmp_path, monkeypatch, write):
    file, unpacked, decompress = write(tmp_path / "run", RUN), [], chunks.decompress
    monkeypatch.setattr(chunks, "decompress", lambda *all: unpacked.append(all) or decompress(*all))
    with Bag(file) as bag:
        assert not unpacked
        next(bag.messages(["/scan"]))
        assert len(list(bag.messages())) == len(RUN)
    assert len(unpacked) == len(set(unpacked)) > 1


def test_a_flipped_bit_fails_the_checksum_of_a_chunk_and_is_harmless_in_the_summary(tmp_path):
    file = bags.write_mcap(tmp_path / "run.mcap", RUN, **MCAP_OPTIONS["plain"])
    content = file.read_bytes()
    file.write_bytes(b"/scam".join(content.rsplit(b"/scan", 1)))
    assert read(file) == (WRITTEN, [])
    file.write_bytes(content.replace(b"laser", b"lasdr", 1))
    with pytest.raises(FileError, match="checksum"):
        read(file)


@pytest.mark.parametrize("kind", ["MCAP", "SQLITE3", "ros1"])
def test_a_topic_with_two_types_gives_the_preferred_one(tmp_path, kind):
    entries = bags.in_order(bags.scans()[:5] + bags.moving(topic="/scan"))
    write = bags.write_ros1 if kind == "ros1" else partial(bags.write_ros2, storage=kind)
    file, warnings = write(tmp_path / "run", entries), []
    with Bag(file, warnings.append) as bag:
        assert (bag.topics["/scan"].type, bag.topics["/scan"].count) == (bags.SCAN, 5)
        assert len(list(bag.messages())) == len(list(bag.messages())) == 5
    assert warnings == [f"/scan has two types; left out its 24 of {bags.TF}"]
    with Bag(file, prefer=[]) as bag:
        assert len(list(bag.messages())) == 24


def test_ros2_bags_are_read_without_rosbags(tmp_path):
    script = (
        "import sys; sys.modules.update({'rosbags': None, 'backports.zstd': None});"
        "from caerlsm_ros.recordings.bags.bag import Bag;"
        "print(len(list(Bag(sys.argv[1]).messages())))"
    )
    file = bags.write_mcap(tmp_path / "run.mcap", RUN)
    assert int(subprocess.check_output([sys.executable, "-c", script, file])) == len(WRITTEN)


@pytest.mark.parametrize("write", [bags.write_ros1, bags.write_mcap])
def test_memory_does_not_grow_with_the_number_of_messages(tmp_path, write):
    message = bags.tf(0, "odom", "base_link", (0, 0, 0))
    peaks = []
    for count in (1000, 1000, 11_000):
        file = write(
            tmp_path / f"{len(peaks)}", [bags.Entry("/tf", i, message) for i in range(count)]
        )
        tracemalloc.start()
        with Bag(file) as bag:
            assert sum(1 for _ in bag.messages()) == count
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 40 * 10_000  # only the list of these tiny chunks may grow


@pytest.mark.parametrize(
    "name", ["bags/dual-upside-down.bag", "bags/ros2-neato-zeros", "recordings/async/bag"]
)
def test_the_readers_agree_with_rosbags_on_whole_real_ones(shared, name):
    path = shared / "data" / name
    with AnyReader([path], default_typestore=bags.STORE) as reader:
        expected = sorted((each.topic, time, bytes(data)) for each, time, data in reader.messages())
    file = storage_file(path) if path.is_dir() else path
    if file.suffix == ".db3":
        with closing(sqlite3.connect(f"file:{file}?immutable=1", uri=True)) as database:
            rows = database.execute("SELECT id, name, type FROM topics")
            blocks = sqlite_pages.salvage(file, {key: Channel(*rest) for key, *rest in rows})
    else:
        blocks = (mcap if file.suffix == ".mcap" else ros1).read_contents(file).blocks
    assert sorted(merge(blocks, {each for block in blocks for each in block.counts})) == expected
    assert sorted(read(path)[0]) == expected
