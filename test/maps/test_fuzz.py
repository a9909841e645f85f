"""Damaged files of every kind are read or refused, and never crash a parser.

CAERLSM_FUZZ_ROUNDS sets the rounds for each kind; a longer run extends the same seeded sequence.
"""

import gzip
import os
import random
import re
import shutil

import pytest
from mcap.writer import CompressionType, IndexType
from support import bags, rooms

from caerlsm_ros.cli.main import main
from caerlsm_ros.maps.map_files import save_map

ROUNDS = int(os.environ.get("CAERLSM_FUZZ_ROUNDS", "60"))
TOKENS = [
    *b'nan -inf 1e999 1e308 -1 0 9223372036854775808 null true [] {} [[ & *a " ; , # \0 \xff'.split(
        b" "
    ),
    *(b"", b"\n", b"\r", b"\t", b"9" * 5000, "\u0663\u00b2".encode(), b"2001-13-45"),
]
SETTINGS = b"""/**:
  ros__parameters:
    max_range: 8.0
    laser_mount: [0, 0.1, 0]
    preset: paper
"""


def small_scan(stamp, pose, frame):
    return bags.scan(stamp, rooms.cast(pose, [0.05 * i for i in range(30)]), 0.0, 0.05, frame)


def write_sample(kind, file, room_map):
    entries = bags.mount() + bags.moving()[:8] + bags.scans(maker=small_scan)[:8]
    entries = bags.in_order(
        entries + (bags.slam()[-1:] + bags.slam()[:8] if "slam" in kind else [])
    )
    log = "".join(
        line(p, 1.0, 30) for p in rooms.drive(4) for line in (rooms.flaser, rooms.robotlaser)
    )
    if "mcap" in kind:
        index = IndexType.NONE if "no index" in kind else IndexType.ALL
        packing = CompressionType.ZSTD if "zstd" in kind else CompressionType.NONE
        options = {"compression": packing, "index_types": index, "enable_crcs": False}
        bags.write_mcap(file, entries, chunk_size=1500, **options)
    elif kind == "ros1":
        bags.write_ros1(file, entries)
    elif kind == "sqlite":
        shutil.move(bags.write_ros2(file.with_name("b"), entries, "SQLITE3") / "b.db3", file)
    elif kind in ("csv", "json"):
        save_map(room_map, file.with_suffix(f".{kind}"))
        file.with_suffix(f".{kind}").rename(file)
    else:
        file.write_bytes(
            {"log": log.encode(), "gz": gzip.compress(log.encode(), mtime=0), "yaml": SETTINGS}[
                kind
            ]
        )
    file.with_name("good.log").write_text(log)


def damage(content, rng, text):
    data = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 5])):
        # Headers and tables matter more than the padding that most of a small bag is.
        start = rng.choice([0] + [found.start() for found in re.finditer(rb"[^\0 ]{1,4}", data)])
        stop, choice = start + rng.choice([1, 2, 4, 8, 64]), rng.random()
        if choice < 0.15:
            del data[start:]
        elif text and choice < 0.8:
            word = rng.choice([*re.finditer(rb"[\w.+-]+|$", data)])
            data[word.start() : word.end()] = rng.choice(TOKENS)
        elif choice < 0.9:
            size = stop - start
            data[start:stop] = rng.choice([rng.randbytes(size), bytes(size), b"\xff" * size])
        else:
            data[start:stop] = data[start:stop] * rng.choice([0, 2])
    return data


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "kind",
    [
        "log",
        "gz",
        "csv",
        "json",
        "yaml",
        "mcap",
        "mcap zstd",
        "mcap no index",
        "mcap slam",
        "ros1",
        "sqlite",
    ],
)
def test_damage_gives_a_map_or_one_line(tmp_path, capsys, room_map, kind):
    file, output = tmp_path / "sample", tmp_path / "out.csv"
    write_sample(kind, file, room_map)
    command = ["export" if kind in ("csv", "json") else "map", file]
    if kind == "yaml":
        command = ["map", tmp_path / "good.log", "--config", file]
    command = [*map(str, command), "-o", str(output)]
    assert main(command) == 0
    content, refused = file.read_bytes(), 0
    for seed in range(ROUNDS):
        output.unlink(missing_ok=True)
        capsys.readouterr()
        file.write_bytes(
            damage(content, random.Random(seed), kind in ("log", "csv", "json", "yaml"))
        )
        status = main(command)
        lines = capsys.readouterr().err.splitlines()
        errors = [line for line in lines if not line.startswith("caerlsm: warning: ")]
        assert (status, len(errors), output.exists()) in [(0, 0, True), (2, 1, False)], seed
        assert all(str(file) in line and len(line) < 1000 for line in errors), seed
        refused += bool(errors)
    assert refused
