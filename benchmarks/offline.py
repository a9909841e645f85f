"""`caerlsm map` on a recording of slam_toolbox, beside rosbags only deserialising its messages.

Each runs in a process of its own, start to finish, and counts with its least CPU time of a few.
"""

import resource
import subprocess
import sys
import tempfile

from benchmarks import SHARED
from benchmarks.report import Row, table

REPEATS = 3
BASELINE = """
import pathlib, sys
from rosbags.highlevel import AnyReader
with AnyReader([pathlib.Path(sys.argv[1])]) as bag:
    wanted = [each for each in bag.connections if each.topic in ("/scan", "/tf", "/pose")]
    for connection, _, data in bag.messages(wanted):
        bag.deserialize(data, connection.msgtype)
"""


def run() -> list[Row]:
    bag = SHARED / "data/recordings/intel/bag"
    if not bag.is_dir():
        print(f"offline: skipped, as {bag} is missing", file=sys.stderr)
        return []
    with tempfile.TemporaryDirectory() as folder:
        mapping = ["-m", "caerlsm_ros.cli", "map", str(bag), "-o", f"{folder}/walls.csv"]
        commands = (mapping, ["-c", BASELINE, str(bag)])
        rounds = [[cpu_seconds(command) for command in commands] for _ in range(REPEATS)]
    ours, baseline = map(min, zip(*rounds, strict=True))
    return [
        Row(
            "CPU of `caerlsm map` on the `intel` recording, against rosbags only deserialising "
            "its `/scan`, `/tf` and `/pose`",
            f"{ours / baseline:.1f}x ({ours:.2f} s and {baseline:.2f} s)",
            "at most 4x",
        )
    ]


def cpu_seconds(arguments: list[str]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


if __name__ == "__main__":
    print(table(run()))
