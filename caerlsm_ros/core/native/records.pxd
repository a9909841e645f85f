# The C++ records that the compiled modules share. records.pyi explains them, and mypy reads that.
#
# In every .pxd, a local that is assigned from min or max is declared with cython.locals:
# Cython 0.29 sometimes infers no type for it, and writes C++ that does not compile.

from cython.operator cimport dereference
from libc.math cimport atan2, cos, fabs, sin, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memset

from caerlsm_ros.core.native.containers cimport *

cdef extern from * nogil:
    const double BIN "0.05"

cdef struct rules_t:
    double max_range, line_tolerance, max_point_gap, min_segment_length
    long min_segment_points
    double max_heading_deviation, max_separation, min_overlap
    long min_observations
    double min_output_length
    bint refine

cdef struct point_t:
    double x, y

cdef struct segment_t:
    double x1, y1, x2, y2

cdef struct frame_t:
    double x, y, cos, sin

cdef struct node_t:
    frame_t frame
    double yaw
    int64_t moved

cdef struct original_t:
    segment_t local
    int node, points

cdef struct sums_t:
    double count, x, y, xx, xy, yy

cdef struct region_t:
    long first, last
    frame_t line

cdef struct sweep_t:
    double angle_min, angle_increment
    bint cyclic
    vector[point_t] rays
    vector[double] ranges
    vector[point_t] points
    vector[region_t] regions
    vector[original_t] found

cdef struct bin_t:
    float seen, weight, offset, scatter
    int last_look
    unsigned short starts
    unsigned char misses, passes

cdef struct profile_t:
    frame_t frame
    long first
    bint alive
    double low, high, slope_low, slope_high
    vector[bin_t] bins

cdef struct gaps_t:
    long count
    double total, widest
    point_t first, last

cdef struct join_t:
    int cluster, wall
    double cost
    point_t at

cdef struct anchor_t:
    segment_t line
    int64_t id

cdef struct piece_t:
    segment_t line
    long observations
    double uncertainty, strength

cdef struct wall_t:
    segment_t line
    int64_t id
    long observations
    double uncertainty, strength
    join_t start, end, start_foot, end_foot
    segment_t joined, shown
    int corners
    bint is_shown

cdef struct footprint_t:
    segment_t spine
    double radius

cdef struct cluster_t:
    footprint_t listed
    bint is_listed
    int founder, successor
    vector[int] hits
    vector[int] misses
    segment_t total
    vector[point_t] outline
    long outline_limit

cdef struct detail_t:
    profile_t profile
    double strain
    vector[piece_t] pieces
    vector[wall_t] walls
    vector[int] neighbours
    vector[anchor_t] anchors
    vector[int] rows

cdef struct marks_t:
    char dirty, disordered, shaped, affected

cdef struct summary_t:
    segment_t line
    int64_t id
    long count
    double uncertainty

cdef struct splitting_t:
    vector[int] bins
    vector[sums_t] sums
    vector[int] borders

cdef struct cutting_t:
    vector[point_t] hidden
    vector[double] departures
    vector[double] arrivals
    vector[wall_t] walls

cdef struct label_t:
    int64_t id
    long count
    double uncertainty
    int cluster

cdef struct table_t:
    vector[segment_t] lines
    vector[label_t] labels

cdef struct worker_t:
    vector[int64_t] keys
    vector[int64_t] visited
    int64_t visit
    vector[int] nearby
    splitting_t splitting
    cutting_t cutting
    vector[int64_t] notes
    vector[int64_t] others
    char padding[128]

cdef struct request_t:
    const double* ranges
    long beams
    double angle_min, angle_increment, range_min, range_max
    const int64_t* ids
    const double* poses
    long nodes
    const double* lines
    const int64_t* numbers
    long line_count
    bint in_order, recheck

cdef struct state_t:
    rules_t rules
    vector[node_t] nodes
    vector[node_t] previous
    vector[int64_t] node_ids
    unordered_map[int64_t, int] rows
    vector[original_t] originals
    vector[cluster_t] clusters
    vector[summary_t] summaries
    vector[detail_t] details
    vector[marks_t] marks
    unordered_map[int64_t, vector[int]] cells
    table_t table
    vector[int] matches
    vector[int] dirty
    vector[int] affected
    vector[int] vacant
    int64_t next_cluster_id, next_wall_id, round
    bint changed
    request_t request
    sweep_t sweep
    void* team
    vector[worker_t] workers
    vector[int64_t] notes
    vector[int64_t] others

ctypedef void (*step_t)(state_t*, worker_t*, int) nogil

cdef struct stage_t:
    state_t* state
    step_t step
    const int* items
    long count, grain

# Constructors. Cython 0.29 cannot build a struct literal without the GIL.

cdef inline point_t Point(double x, double y) nogil:
    cdef point_t r
    r.x, r.y = x, y
    return r

cdef inline segment_t Segment(double x1, double y1, double x2, double y2) nogil:
    cdef segment_t r
    r.x1, r.y1, r.x2, r.y2 = x1, y1, x2, y2
    return r

cdef inline frame_t Frame(double x, double y, double cos, double sin) nogil:
    cdef frame_t r
    r.x, r.y, r.cos, r.sin = x, y, cos, sin
    return r

cdef inline original_t Original(segment_t local, int node, int points) nogil:
    cdef original_t r
    r.local, r.node, r.points = local, node, points
    return r

cdef inline stage_t Stage(state_t* state, step_t step, const int* items, long count, long grain) nogil:
    cdef stage_t r
    r.state, r.step, r.items, r.count, r.grain = state, step, items, count, grain
    return r

cdef inline sums_t Sums(double count, double x, double y, double xx, double xy, double yy) nogil:
    cdef sums_t r
    r.count, r.x, r.y, r.xx, r.xy, r.yy = count, x, y, xx, xy, yy
    return r

cdef inline region_t Region(long first, long last, frame_t line) nogil:
    cdef region_t r
    r.first, r.last, r.line = first, last, line
    return r

cdef inline footprint_t Footprint(segment_t spine, double radius) nogil:
    cdef footprint_t r
    r.spine, r.radius = spine, radius
    return r

cdef inline join_t Join(int cluster, int wall, double cost, point_t at) nogil:
    cdef join_t r
    r.cluster, r.wall, r.cost, r.at = cluster, wall, cost, at
    return r

cdef inline anchor_t Anchor(segment_t line, int64_t id) nogil:
    cdef anchor_t r
    r.line, r.id = line, id
    return r

cdef inline summary_t Summary(segment_t line, int64_t id, long count, double uncertainty) nogil:
    cdef summary_t r
    r.line, r.id, r.count, r.uncertainty = line, id, count, uncertainty
    return r

cdef inline label_t Label(int64_t id, long count, double uncertainty, int cluster) nogil:
    cdef label_t r
    r.id, r.count, r.uncertainty, r.cluster = id, count, uncertainty, cluster
    return r

cdef inline node_t Node(frame_t frame, double yaw, int64_t moved) nogil:
    cdef node_t r
    r.frame, r.yaw, r.moved = frame, yaw, moved
    return r

cdef inline bin_t Bin() nogil:
    cdef bin_t r
    memset(&r, 0, sizeof(r))
    return r

cdef inline gaps_t Gaps() nogil:
    cdef gaps_t r
    memset(&r, 0, sizeof(r))
    return r

cdef inline piece_t Piece(segment_t line, long observations, double error, double strength) nogil:
    cdef piece_t r
    r.line, r.observations, r.uncertainty, r.strength = line, observations, error, strength
    return r

cdef inline wall_t Wall(piece_t piece, segment_t line) nogil:
    cdef wall_t r
    memset(&r, 0, sizeof(r))
    r.line, r.observations = line, piece.observations
    r.uncertainty, r.strength = piece.uncertainty, piece.strength
    return r

cdef inline vector[int] IntList() nogil:
    cdef vector[int] empty
    return empty

cdef inline vector[int64_t] NoteList() nogil:
    cdef vector[int64_t] empty
    return empty

cdef inline vector[point_t] PointList() nogil:
    cdef vector[point_t] empty
    return empty

cdef inline vector[bin_t] BinList() nogil:
    cdef vector[bin_t] empty
    return empty

# Small enough that a call between modules would cost more than the work.

cdef inline point_t into(frame_t frame, double x, double y) nogil:
    x -= frame.x
    y -= frame.y
    return Point(x * frame.cos + y * frame.sin, y * frame.cos - x * frame.sin)

cdef inline point_t out_of(frame_t frame, double x, double y) nogil:
    return Point(frame.x + x * frame.cos - y * frame.sin, frame.y + x * frame.sin + y * frame.cos)

cdef inline segment_t between(point_t start, point_t end) nogil:
    return Segment(start.x, start.y, end.x, end.y)

cdef inline segment_t segment_into(frame_t frame, segment_t line) nogil:
    return between(into(frame, line.x1, line.y1), into(frame, line.x2, line.y2))

cdef inline segment_t segment_out_of(frame_t frame, segment_t line) nogil:
    return between(out_of(frame, line.x1, line.y1), out_of(frame, line.x2, line.y2))

cdef inline double norm(double x, double y) nogil:
    return sqrt(x * x + y * y)

cdef inline double length(segment_t line) nogil:
    return norm(line.x2 - line.x1, line.y2 - line.y1)

cdef inline frame_t facing(double x, double y, double dx, double dy) nogil:
    cdef double size = norm(dx, dy)
    if size == 0.0:
        return Frame(x, y, 1.0, 0.0)
    return Frame(x, y, dx / size, dy / size)

cdef inline frame_t frame_of(segment_t line) nogil:
    return facing(line.x1, line.y1, line.x2 - line.x1, line.y2 - line.y1)

cdef inline frame_t relative(frame_t frame, frame_t other) nogil:
    cdef point_t origin = into(frame, other.x, other.y)
    cdef point_t axis = into(Frame(0.0, 0.0, frame.cos, frame.sin), other.cos, other.sin)
    return Frame(origin.x, origin.y, axis.x, axis.y)

cdef inline sums_t plus(sums_t sums, point_t point) nogil:
    cdef double x = point.x, y = point.y
    return Sums(
        sums.count + 1.0, sums.x + x, sums.y + y, sums.xx + x * x, sums.xy + x * y, sums.yy + y * y
    )

cdef inline bint comes_before(point_t first, point_t second) nogil:
    return first.x < second.x or (first.x == second.x and first.y < second.y)

cdef inline long round_down(double value) nogil:
    cdef long whole = <long>value
    return whole - (value < whole)

cdef inline int64_t cell_key(int64_t row, int64_t column) nogil:
    return row * 1000000007 + column

cdef inline long as_long(size_t size) nogil:
    return <long>size

cdef inline bint boxes_meet(segment_t first, segment_t second, double margin) nogil:
    return (
        min(first.x1, first.x2) - margin <= max(second.x1, second.x2)
        and min(second.x1, second.x2) - margin <= max(first.x1, first.x2)
        and min(first.y1, first.y2) - margin <= max(second.y1, second.y2)
        and min(second.y1, second.y2) - margin <= max(first.y1, first.y2)
    )

cdef inline bint same_line(segment_t a, segment_t b) nogil:
    return a.x1 == b.x1 and a.y1 == b.y1 and a.x2 == b.x2 and a.y2 == b.y2

cdef inline segment_t reverse(segment_t line) nogil:
    return Segment(line.x2, line.y2, line.x1, line.y1)

cdef inline void remove_value(vector[int]& values, int value) nogil:
    cdef size_t slot
    cdef int* items = values.data()
    for slot in range(values.size()):
        if items[slot] == value:
            items[slot] = values.back()
            values.pop_back()
            return

cdef inline long bin_at(profile_t* profile, double along) nogil:
    return round_down(along * (1.0 / BIN)) - profile.first

cdef inline double centre_of(profile_t* profile, long index) nogil:
    return (profile.first + index + 0.5) * BIN

cdef inline segment_t placed(state_t* state, int serial) nogil:
    cdef original_t* original = &state.originals[serial]
    return segment_out_of(state.nodes[original.node].frame, original.local)

cdef inline vector[int]* listed_in(state_t* state, int64_t key) nogil:
    cdef unordered_map[int64_t, vector[int]].iterator cell = state.cells.find(key)
    if cell == state.cells.end():
        return NULL
    return &dereference(cell).second

cdef inline worker_t* caller(state_t* state) nogil:
    return &state.workers[0]

cdef inline bint is_watched(bin_t* cell) nogil:
    return cell.seen > 0.0 or cell.misses > 0

cdef inline int64_t paired(int64_t first, int64_t second) nogil:
    return (first << 32) | second

cdef inline int first_of(int64_t both) nogil:
    return <int>(both >> 32)

cdef inline int second_of(int64_t both) nogil:
    return <int>(both - ((both >> 32) << 32))

cdef inline segment_t fetch(const double* row) nogil:
    return Segment(row[0], row[1], row[2], row[3])

cdef inline void store(double* row, segment_t line) nogil:
    row[0], row[1], row[2], row[3] = line.x1, line.y1, line.x2, line.y2
