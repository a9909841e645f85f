cimport cython

from caerlsm_ros.core.native.adjust cimport finish, plan, work
from caerlsm_ros.core.native.restore cimport (
    add_node, fuse_restored, keep_ids, restore_id, wall_of
)
from caerlsm_ros.core.native.extract cimport extract
from caerlsm_ros.core.native.free_space cimport look_through
from caerlsm_ros.core.native.merge cimport add_cluster, merge_frame
from caerlsm_ros.core.native.output cimport list_lines
from caerlsm_ros.core.native.records cimport *
from caerlsm_ros.core.native.refine cimport refine
from caerlsm_ros.core.native.sweep cimport aim, load

ctypedef double[:, ::1] matrix_t
ctypedef double[::1] column_t
ctypedef int64_t[:, ::1] numbers_t
ctypedef int64_t[::1] ids_t

cdef double LIMIT
cdef long MIN_PARALLEL_ORIGINALS

# Cython 0.29 neither constructs nor destroys a struct member, so each sits in a vector of one.

cdef class Adjustment:
    cdef vector[job_t] owned
    cdef job_t* job

    cpdef work(self)

cdef class Engine:
    cdef vector[state_t] owned
    cdef state_t* state

    cdef read_scan(self, scan, const double[::1] ranges)
    cdef take_extracted(self, const double[:, ::1] rows)
    cpdef add_scan(self, int64_t node_id, scan, extracted, double x, double y, double yaw)

    @cython.locals(rows=matrix_t)
    cpdef extract(self, scan)

    @cython.locals(adjustment=Adjustment)
    cpdef update_poses(self, const int64_t[::1] ids, const double[:, ::1] poses, share)

    @cython.locals(rows=matrix_t)
    cpdef segments(self, bint with_uncertainty=*)

    @cython.locals(numbers=numbers_t, scatter=column_t)
    cpdef walls(self)

    @cython.locals(ids=ids_t, rows=matrix_t)
    cpdef nodes(self)

    @cython.locals(rows=matrix_t, numbers=numbers_t)
    cpdef originals(self)

    cpdef restore_nodes(self, const int64_t[::1] ids, const double[:, ::1] poses)
    cpdef restore_originals(
        self, const double[:, ::1] lines, const int64_t[:, ::1] numbers, const int64_t[::1] cluster_ids
    )
    cpdef restore_ids(self, const double[:, ::1] lines, const int64_t[::1] ids)

cdef bint is_pose(double x, double y, double yaw) nogil
cdef void store(double* row, segment_t line) nogil
cdef segment_t fetch(const double* row) nogil
