"""A Mapper survives a lack of memory, a fork, a copy and whatever it is passed."""

import copy
import dataclasses
import math
import subprocess
import sys
import textwrap
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from support.logs import mapper_of
from support.scenes import HALL, frames, lap, poses_of

from caerlsm_ros import Config, Mapper, Scan

in_both_presets = pytest.mark.parametrize("preset", ["default", "paper"])


def run_alone(script, *arguments):
    """Run what could end the process in one of its own."""
    prelude = f"""
        import os, resource, sys, threading
        sys.path.insert(0, {str(Path(__file__).parents[1])!r})
        import numpy as np
        from support.scenes import lap, poses_of
        from caerlsm_ros import Config, Mapper
    """
    code = textwrap.dedent(prelude) + textwrap.dedent(script)
    done = subprocess.run(
        [sys.executable, "-P" if sys.version_info >= (3, 11) else "-B", "-c", code, *arguments],
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


@in_both_presets
@pytest.mark.parametrize("call", ["add_scan", "update_poses"])
def test_a_lack_of_memory_leaves_the_map_as_it_was(preset, call):
    script = """
        mapper, frames = Mapper(Config.preset(sys.argv[1], threads=2)), lap()
        # Made beforehand, so that it is the mapper that runs out of memory, and not this script.
        drive = np.vstack([poses_of(frames) + (50 * copy, 0, 0) for copy in range(500)])
        poses = drive[:0]

        def add_scan():
            global poses
            node = len(poses)
            mapper.add_scan(node, frames[node % len(frames)][0], drive[node])
            poses = drive[: node + 1]

        def update_poses():
            mapper.update_poses(ids, scattered)
            taken[:] = scattered

        def rows(walls):
            return np.column_stack((walls.ids, walls.segments))[np.argsort(walls.ids)]

        for _ in range(12 * len(frames)):
            add_scan()
        spare = Mapper(mapper.config)
        ids = np.arange(len(poses))
        scattered = poses + np.random.default_rng(0).normal(0, 3, (len(poses), 3))
        taken = np.array(poses)
        limits = resource.getrlimit(resource.RLIMIT_AS)
        size = int(open("/proc/self/statm").read().split()[0]) * os.sysconf("SC_PAGE_SIZE")
        resource.setrlimit(resource.RLIMIT_AS, (size + 2**17, limits[1]))
        try:
            while True:
                globals()[sys.argv[2]]()
                scattered *= 1.5
        except MemoryError as error:
            resource.setrlimit(resource.RLIMIT_AS, limits)
            print("stays as it was" in str(error))
        for node, pose in enumerate(poses):
            spare.add_scan(node, frames[node % len(frames)][0], pose)
        spare.update_poses(ids, taken)
        print(np.array_equal(mapper.snapshot().poses, [*taken, *poses[len(ids) :]]))
        print(np.allclose(rows(mapper.walls()), rows(spare.walls()), rtol=0, atol=1e-6))
        for _ in range(2 * len(frames)):
            add_scan()
        mapper.update_poses(np.arange(len(poses)), np.add(poses, (1, 0, 0)))
        print(len(mapper.walls()) > len(poses) / len(frames) * 30)
    """
    assert run_alone(script, preset, call) == ["True"] * 4


def test_a_child_that_is_forked_while_another_thread_maps_has_a_whole_map():
    script = """
        import signal, warnings
        warnings.simplefilter("ignore", DeprecationWarning)
        mapper, frames = Mapper(Config(threads=2)), 4 * lap()
        poses = poses_of(frames) + np.outer(np.arange(len(frames)) // len(lap()), (50, 0, 0))
        for node, (scan, _) in enumerate(frames):
            mapper.add_scan(node, scan, poses[node])
        ids, walls, stop = np.arange(len(poses)), len(mapper.walls()), threading.Event()

        def shake():
            while not stop.is_set():
                mapper.update_poses(ids, poses + (np.random.default_rng().random(), 0, 0))

        thread = threading.Thread(target=shake)
        thread.start()
        for _ in range(5):
            if (child := os.fork()) == 0:
                signal.alarm(60)
                mapper.update_poses(ids, poses)
                os._exit(abs(len(mapper.walls()) - walls) > 0.05 * walls)
            print(os.waitpid(child, 0)[1])
        stop.set()
        thread.join()
    """
    assert run_alone(script) == ["0"] * 5


@in_both_presets
@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_a_copy_goes_on_by_itself(preset, duplicate):
    first = mapper_of(lap()[:40], Config.preset(preset))
    twin, before = duplicate(first), first.segments()
    for node, (scan, pose) in enumerate(lap()[40:], 40):
        twin.add_scan(node, scan, pose)
    assert np.array_equal(first.segments(), before)
    assert np.array_equal(twin.segments(), mapper_of(lap(), first.config).segments())


ODD = [None, "abc", b"ab", object(), 10**400, -(10**400), 1j, {}, {1, 2, 3}, dict.fromkeys("abc")]
ODD += [[10**400] * 3, [[10**400] * 3], [None] * 3, [[], [1], 2], iter([]), range(10**30), math.nan]


@pytest.mark.parametrize("odd", ODD, ids=range(len(ODD)))
def test_only_value_errors_and_type_errors_come_out(odd):
    seen = frames(HALL, 3)
    mapper, (scan, pose) = mapper_of(seen), seen[0]
    whole = mapper.snapshot()
    calls = [
        lambda: mapper.add_scan(odd, scan, pose),
        lambda: mapper.add_scan(9, odd, pose),
        lambda: mapper.add_scan(9, scan, odd),
        lambda: mapper.update_poses(odd, [pose]),
        lambda: mapper.update_poses([0, 1], odd),
        lambda: Mapper.from_snapshot(odd),
        lambda: Scan([odd, [odd]], 0, 0.1),
        lambda: Scan([1, 2], odd, 0.1),
        lambda: Scan([1, 2], 0, odd),
        lambda: Scan([1, 2], 0, 0.1, odd),
        lambda: Scan([1, 2], 0, 0.1, 0, odd),
    ]
    for field in dataclasses.fields(whole):
        damaged = dataclasses.replace(whole, **{field.name: odd})
        calls.append(lambda damaged=damaged: Mapper.from_snapshot(damaged))
    for call in calls:
        with pytest.raises((ValueError, TypeError)):
            call()
    assert np.array_equal(mapper.segments(), whole.walls.segments)


def test_an_unsigned_id_does_not_wrap_round_to_another_node():
    mapper = Mapper()
    mapper.add_scan(-1, *lap()[0])
    mapper.update_poses(np.array([2**64 - 1], dtype=np.uint64), [(9, 9, 0)])
    assert np.array_equal(mapper.snapshot().poses, poses_of(lap()[:1]))


@pytest.mark.parametrize(
    "call",
    [
        lambda: Scan(range(10**7), 0, 0.1),
        lambda: Scan(np.broadcast_to(np.float32(1), 10**7), 0, 0.1),
        lambda: Scan([[1.0] * 3000] * 3000, 0, 0.1),
        lambda: Mapper().update_poses([0], np.broadcast_to(0.0, (10**7, 3))),
        lambda: Mapper().update_poses(range(10**7), [(0, 0, 0)]),
    ],
)
def test_oversized_input_is_refused_before_it_is_read(call):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=r"limit|one row|need ids"):
            call()
        assert tracemalloc.get_traced_memory()[1] < 10**6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("settings", [{"max_separation": 0.0}, {"min_overlap": 2.0}])
def test_the_strictest_fusion_conditions_do_not_pile_up_clusters(settings):
    """Each scan is compared with all of them, so the time would grow with its square."""
    walls = [(10, 6, 6, 6), (5, 5, 4, 5), (3, 6, 0, 6)]
    whole = mapper_of(frames(walls, 200), Config(**settings)).snapshot()
    assert len(set(whole.observations.clusters)) < 20
    assert len(whole.walls) >= 3
