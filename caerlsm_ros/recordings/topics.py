"""Which of a bag's topics to map from."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from caerlsm_ros.files.errors import FileError
from caerlsm_ros.recordings.bags.bag import Bag
from caerlsm_ros.recordings.decoder import Decoder
from caerlsm_ros.records import readers as types
from caerlsm_ros.records.names import is_within, leaf, namespace, nearest
from caerlsm_ros.records.scans import CONVERTERS

OTHER_POSES = ("amcl_pose", "initialpose")
SAMPLED_POSES = 10
SAMPLED_SCANS = 20_000


@dataclass(frozen=True)
class Topics:
    """A scan topic and further ones, with the topics of a slam_toolbox on that robot."""

    scan: str
    extra: tuple[str, ...] = ()
    pose: str = ""
    graph: tuple[str, ...] = ()


def choose_topics(bag: Bag, decoder: Decoder, asked: Sequence[str]) -> Topics:
    """Take the topics asked for, else the one that slam_toolbox used, else `scan`."""
    scans = of_type(bag, types.SCAN)
    if not scans:
        raise _no_scans(bag)
    named = list(dict.fromkeys(_named(bag, name, scans) for name in asked if name))
    is_given = bool(asked and asked[0])
    others = [name for name in scans if name not in named]
    candidates = named if is_given else others or named
    used = _poses_by_scan(bag, decoder, candidates, scans)
    if is_given:
        scan = next((name for name in named if name in used), named[0])
    else:
        scan = _likeliest(bag, list(used) or candidates, used)
    pose = used.get(scan, "")
    graph = _graph_topics(bag, pose) if pose else _graph_beside(bag, scan)
    return Topics(scan, tuple(name for name in named if name != scan), pose, graph)


def _no_scans(bag: Bag) -> FileError:
    for kind, converter in CONVERTERS.items():
        for name in of_type(bag, kind):
            cause = f"it has no sensor_msgs/LaserScan topic, and {name} is a {leaf(kind)}"
            return FileError(bag.path, cause, f"convert it with {converter}, and record that")
    listed = ", ".join(islice(bag.topics, 8)) or "no messages at all"
    cause = f"it has no sensor_msgs/LaserScan topic (it has {listed})"
    return FileError(bag.path, cause, "record the lidar's scan topic")


def _named(bag: Bag, asked: str, scans: list[str]) -> str:
    named = [name for name in scans if name.strip("/") == asked.strip("/")]
    named = named or [name for name in scans if name.endswith(f"/{asked}")]
    if len(named) != 1:
        raise _choices(bag, f"{asked} is not one of its scan topics", scans)
    return named[0]


def _likeliest(bag: Bag, candidates: list[str], used: dict[str, str]) -> str:
    plain = [name for name in candidates if leaf(name) == "scan"]
    # Two robots' slam_toolboxes are a choice for the user, whatever their scans are called.
    if len(candidates) > 1 and (len(plain) != 1 or len(set(used.values())) > 1):
        plain = [name for name in plain if not used and not namespace(name)]
        if not plain:
            raise _choices(bag, "it has several scan topics", candidates)
    return plain[0] if plain else candidates[0]


def of_type(bag: Bag, *kinds: str) -> list[str]:
    """List the topics that have one of these types."""
    return [name for name, topic in bag.topics.items() if topic.type in kinds]


def _choices(bag: Bag, cause: str, scans: list[str]) -> FileError:
    return FileError(bag.path, cause, f"choose with --scan-topic: {', '.join(scans)}")


def _all_graph_topics(bag: Bag) -> list[str]:
    markers = [name for name in of_type(bag, types.MARKERS) if leaf(name) == "graph_visualization"]
    return of_type(bag, types.POSE_GRAPH, types.NEW_NODE, types.LOOP_CLOSURE) + markers


def _graph_topics(bag: Bag, pose: str) -> tuple[str, ...]:
    names = _all_graph_topics(bag)
    ours = tuple(name for name in names if namespace(namespace(name)) == namespace(pose))
    remapped = leaf(pose) != "pose" and len({namespace(name) for name in names}) == 1
    return ours or (tuple(names) if remapped else ())


def _graph_beside(bag: Bag, scan: str) -> tuple[str, ...]:
    names = _all_graph_topics(bag)
    nodes = nearest([namespace(name) for name in names], scan)
    return tuple(name for name in names if namespace(name) == nodes[0])


def _poses_by_scan(
    bag: Bag, decoder: Decoder, candidates: list[str], scans: list[str]
) -> dict[str, str]:
    """Find the candidates that a `pose` topic repeats the stamps of, as slam_toolbox's does."""
    poses = [name for name in of_type(bag, types.POSE) if leaf(name) not in OTHER_POSES]
    poses = [name for name in poses if leaf(name) == "pose"] or [
        name for name in poses if _graph_topics(bag, name)
    ]
    used: dict[str, str] = {}
    for pose in poses:
        matches = _matches(bag, decoder, pose, scans)
        most = max(matches[name] for name in candidates)
        # If no scan has its stamps, it read those of a filter that was not recorded.
        was_filtered = not any(matches.values()) and _graph_topics(bag, pose)
        best = [name for name in candidates if matches[name] == most and (most or was_filtered)]
        # Simulated robots share their stamps, so the namespace decides between equals.
        inside = [name for name in best if is_within(name, pose)]
        for name in inside or best:
            used[name] = nearest([used.get(name, pose), pose], name)[0]
    return used


def _matches(bag: Bag, decoder: Decoder, pose: str, scans: list[str]) -> dict[str, int]:
    pose_stamps: set[int] = set()
    scan_stamps = {name: deque[int](maxlen=SAMPLED_SCANS) for name in scans}
    matches = dict.fromkeys(scans, 0)
    for message in bag.messages([pose, *scans]):
        try:
            stamp = decoder.read(message).stamp_ns
        except FileError:
            raise
        except ValueError:  # counted when the bag is mapped
            continue
        if message.topic != pose:
            scan_stamps[message.topic].append(stamp)
            matches[message.topic] += stamp in pose_stamps
            continue
        # A recording may start in the middle of slam_toolbox's backlog, so keep trying a while.
        if max(matches.values()) >= SAMPLED_POSES or len(pose_stamps) >= 100 * SAMPLED_POSES:
            break
        pose_stamps.add(stamp)
        for name in scans:
            matches[name] += stamp in scan_stamps[name]
    return matches
