"""The records of records.pxd, as mypy and a reader should see them.

`Point` here is `point_t` there, and so on. Cython takes the names from the .pxd files, which is
why the modules import them under `if False`: the one guard that Cython 0.29 compiles away.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import atan2 as atan2
from math import cos as cos
from math import fabs as fabs
from math import sin as sin
from math import sqrt as sqrt
from typing import Any, Generic, TypeAlias, TypeVar

_T = TypeVar("_T")

Buffer: TypeAlias = Any
"""A pointer to the first of several numbers."""

BIN: float
"""The length of a bin: 5 cm."""

class Vector(Generic[_T]):
    """std::vector."""

    def __getitem__(self, index: int) -> _T: ...
    def __setitem__(self, index: int, value: _T) -> None: ...
    def __iter__(self) -> Iterator[_T]: ...
    def assign(self, count: int, value: _T) -> None: ...
    def back(self) -> _T: ...
    def begin(self) -> int: ...
    def capacity(self) -> int: ...
    def clear(self) -> None: ...
    def data(self) -> Buffer: ...
    def empty(self) -> bool: ...
    def end(self) -> int: ...
    def erase(self, position: int, stop: int = ...) -> None: ...
    def insert(self, position: int, *count_and_value: Any) -> None: ...
    def pop_back(self) -> None: ...
    def push_back(self, value: _T) -> None: ...
    def reserve(self, count: int) -> None: ...
    def resize(self, count: int) -> None: ...
    def push_back_or_raise(self, value: _T) -> None: ...
    def reserve_or_raise(self, count: int) -> None: ...
    def resize_or_raise(self, count: int) -> None: ...
    def size(self) -> int: ...
    def swap(self, other: Vector[_T]) -> None: ...

class HashMap(Generic[_T]):
    """std::unordered_map with whole-number keys."""

    def __getitem__(self, key: int) -> _T: ...
    def __setitem__(self, key: int, value: _T) -> None: ...
    def clear(self) -> None: ...
    def count(self, key: int) -> int: ...
    def erase(self, key: int) -> None: ...

IntList: TypeAlias = Vector[int]
NoteList: TypeAlias = Vector[int]
PointList: TypeAlias = Vector[Point]
BinList: TypeAlias = Vector[Bin]
WallList: TypeAlias = Vector[Wall]

class Rules:
    """The fields of Config that the loops read; angles in radians."""

    max_range: float
    line_tolerance: float
    max_point_gap: float
    min_segment_length: float
    min_segment_points: int
    max_heading_deviation: float
    max_separation: float
    min_overlap: float
    min_observations: int
    min_output_length: float
    refine: bool

    def __getitem__(self, zero: int) -> Rules: ...

@dataclass
class Point:
    x: float
    y: float

@dataclass
class Segment:
    x1: float
    y1: float
    x2: float
    y2: float

@dataclass
class Frame:
    """A pose, or a line given by a point on it and its direction."""

    x: float
    y: float
    cos: float
    sin: float

@dataclass
class Node:
    frame: Frame
    yaw: float
    moved: int  # the round in which it last moved

@dataclass
class Original:
    """A segment in the frame of the scan that it came from."""

    local: Segment
    node: int  # a row of State.nodes
    points: int  # 0 for a miss: the triangle between the laser and the segment was free

@dataclass
class Sums:
    """Running sums for a line fit."""

    count: float
    x: float
    y: float
    xx: float
    xy: float
    yy: float

@dataclass
class Region:
    """A run of a sweep's points, both ends included."""

    first: int
    last: int
    line: Frame

class Sweep:
    """The scan in hand, anticlockwise."""

    angle_min: float
    angle_increment: float
    cyclic: bool
    rays: Vector[Point]
    ranges: Vector[float]  # 0 for no return
    points: Vector[Point]
    regions: Vector[Region]
    found: Vector[Original]

class Bin:
    """The hits and misses in one short stretch of a profile."""

    seen: float  # sightings, a partial one counting in part
    weight: float  # scan points
    offset: float  # their mean distance from the axis
    scatter: float  # the weighted sum of squares about that mean
    starts: int  # sightings that begin here, up to 65,535
    last_look: int  # the newest node that saw a wall here, or saw through it
    misses: int  # scans in a row that saw through it; once it is erased, those still to be kept
    passes: int  # all the scans that saw through it since it appeared, up to 255

class Profile:
    frame: Frame
    first: int  # the number, along the axis, of bins[0]
    alive: bool  # some bin is watched
    low: float  # bounds on every offset and slope that went in
    high: float
    slope_low: float
    slope_high: float
    bins: Vector[Bin]

class Gaps:
    """Sideways distances between two candidates for one wall; points are (along, gap)."""

    count: int
    total: float
    widest: float
    first: Point
    last: Point

@dataclass
class Join:
    """The wall that an end would join, or -1, and where."""

    cluster: int
    wall: int
    cost: float
    at: Point

@dataclass
class Anchor:
    """Where the wall with an id last lay."""

    line: Segment
    id: int

@dataclass
class Piece:
    """A straight stretch of a profile."""

    line: Segment
    observations: int
    uncertainty: float
    strength: float  # its scan points; decides which of two overlapping pieces gives way

class Wall:
    """What other clusters leave of a piece."""

    def __init__(self, piece: Piece, line: Segment) -> None: ...

    line: Segment  # before joining
    id: int
    observations: int
    uncertainty: float
    strength: float
    start: Join
    end: Join
    start_foot: Join  # where an end goes if its choice is not mutual
    end_foot: Join
    joined: Segment
    shown: Segment  # what its clashes leave of that
    is_shown: bool
    corners: int  # ends that it shares with another wall

@dataclass
class Footprint:
    """All that lies within `radius` of `spine`."""

    spine: Segment
    radius: float

class Cluster:
    """Originals, by their serials: their rows in State.originals."""

    listed: Footprint
    is_listed: bool
    founder: int  # default preset: the hit whose line is the profile's axis
    successor: int  # default preset: the cluster that it was welded to
    hits: Vector[int]
    misses: Vector[int]  # a miss may belong to several clusters
    total: Segment  # paper preset: the sum of its hits in the map frame
    outline: Vector[Point]  # paper preset: their ends, or a set with the same convex hull
    outline_limit: int

class Detail:
    """What a cluster of the default preset has besides."""

    profile: Profile
    strain: float  # how far closures may have moved its hits apart since they were last checked
    pieces: Vector[Piece]
    walls: Vector[Wall]
    neighbours: Vector[int]  # ascending: the clusters whose pieces come within reach of these
    anchors: Vector[Anchor]
    rows: Vector[int]  # in State.table

class Marks:
    """What the next refinement has to do for a cluster."""

    dirty: bool  # its profile changed
    disordered: bool  # its hits and misses did not go in by their age
    shaped: bool  # its pieces are up to date already
    affected: bool  # it, or a neighbour, changed

@dataclass
class Summary:
    """A cluster as one line; uncertainty is -1 until it is asked for."""

    line: Segment
    id: int
    count: int
    uncertainty: float

class Splitting:
    """The run of bins that is being cut into pieces, with prefix sums over it."""

    bins: Vector[int]
    sums: Vector[Sums]
    borders: Vector[int]

class Cutting:
    """What its neighbours do to the piece that is being cut into walls."""

    hidden: Vector[Point]  # from and to what share of it
    departures: Vector[float]  # how far along it other pieces start
    arrivals: Vector[float]  # and end
    walls: Vector[Wall]

@dataclass
class Label:
    id: int
    count: int
    uncertainty: float
    cluster: int

class Table:
    """The walls that are shown, a row each."""

    lines: Vector[Segment]
    labels: Vector[Label]

class Worker:
    """One thread's scratch space, padded so that two threads share no cache line."""

    keys: Vector[int]
    visited: Vector[int]
    visit: int
    nearby: Vector[int]
    splitting: Splitting
    cutting: Cutting
    notes: Vector[int]
    others: Vector[int]

class Request:
    """The arguments of the call in hand. Each kind of call says which it reads."""

    ranges: Buffer
    beams: int
    angle_min: float
    angle_increment: float
    range_min: float
    range_max: float
    ids: Buffer
    poses: Buffer
    nodes: int
    lines: Buffer
    numbers: Buffer
    line_count: int
    in_order: bool  # the ids are those of the first rows
    recheck: bool

class State:
    """The whole map, and scratch space. A cluster, its summary, detail and marks share an index."""

    rules: Rules
    nodes: Vector[Node]
    previous: Vector[Node]  # as they were before they last moved
    node_ids: Vector[int]
    rows: HashMap[int]
    originals: Vector[Original]  # only ever added to; all the rest can be derived again
    clusters: Vector[Cluster]
    summaries: Vector[Summary]  # paper preset only
    details: Vector[Detail]  # default preset only, like the marks
    marks: Vector[Marks]
    cells: HashMap[Vector[int]]
    table: Table
    matches: Vector[int]
    dirty: Vector[int]
    affected: Vector[int]
    vacant: Vector[int]  # emptied clusters, to be used again
    next_cluster_id: int
    next_wall_id: int
    round: int  # counts the calls
    changed: bool  # the call in hand has changed the map
    request: Request
    sweep: Sweep
    team: object
    workers: Vector[Worker]
    notes: Vector[int]
    others: Vector[int]

Work: TypeAlias = Callable[[State], None]
Step: TypeAlias = Callable[[State, Worker, int], None]

@dataclass
class Stage:
    state: State
    step: Step
    items: Buffer  # null for 0, 1, 2 and so on
    count: int
    grain: int  # items a task

def into(frame: Frame, x: float, y: float) -> Point: ...
def out_of(frame: Frame, x: float, y: float) -> Point: ...
def between(start: Point, end: Point) -> Segment: ...
def segment_into(frame: Frame, line: Segment) -> Segment: ...
def segment_out_of(frame: Frame, line: Segment) -> Segment: ...
def norm(x: float, y: float) -> float: ...
def length(line: Segment) -> float: ...
def facing(x: float, y: float, dx: float, dy: float) -> Frame: ...
def frame_of(line: Segment) -> Frame: ...
def relative(frame: Frame, other: Frame) -> Frame: ...
def plus(sums: Sums, point: Point) -> Sums: ...
def comes_before(first: Point, second: Point) -> bool: ...
def boxes_meet(first: Segment, second: Segment, margin: float) -> bool: ...
def same_line(a: Segment, b: Segment) -> bool: ...
def reverse(line: Segment) -> Segment: ...
def remove_value(values: IntList, value: int) -> None: ...
def round_down(value: float) -> int: ...
def bin_at(profile: Profile, along: float) -> int: ...
def centre_of(profile: Profile, index: int) -> float: ...
def cell_key(row: int, column: int) -> int: ...
def as_long(size: int) -> int: ...
def sort(first: int, stop: int, order: Callable[[Any, Any], bool] = ...) -> None: ...
def is_sorted(first: int, stop: int) -> bool: ...
def unique(first: int, stop: int) -> int: ...
def binary_search(first: int, stop: int, value: int) -> bool: ...
def lower_bound(first: int, stop: int, value: int) -> int: ...
def placed(state: State, serial: int) -> Segment: ...
def listed_in(state: State, key: int) -> Vector[IntList]: ...
def caller(state: State) -> Worker: ...
def is_watched(cell: Bin) -> bool: ...
def paired(first: int, second: int) -> int: ...
def first_of(both: int) -> int: ...
def second_of(both: int) -> int: ...
def fetch(row: Buffer) -> Segment: ...
def store(row: Buffer, line: Segment) -> None: ...
