cimport cython

from caerlsm_ros.core.native.adjust cimport adjust
from caerlsm_ros.core.native.records cimport *
from caerlsm_ros.core.native.restore cimport restore, restore_ids, roll_back
from caerlsm_ros.core.native.scans cimport extract_scan, merge_scan
from caerlsm_ros.core.native.team cimport attempt, work_t

ctypedef double[:, ::1] matrix_t
ctypedef double pose_t[3]

cdef double LIMIT
cdef long MIN_PARALLEL_ORIGINALS

cdef class Engine:
    # Cython 0.29 neither constructs nor destroys a struct member, so it sits in a vector of one.
    cdef vector[state_t] owned
    cdef state_t* state
    cdef readonly bint changed, failed

    @cython.locals(twin=Engine)
    cpdef copy(self)

    @cython.locals(is_large=bint, succeeded=bint)
    cdef bint run(self, work_t work, bint is_long) except -1
    cdef ask_for(self, scan, const double[::1] ranges)
    cdef ask_with(self, const double[:, ::1] lines)
    cdef ask_at(self, const int64_t[::1] ids, const double[:, ::1] poses)

    @cython.locals(rows=matrix_t)
    cpdef extract(self, scan)
    @cython.locals(pose=pose_t)
    cpdef add_scan(self, int64_t node_id, scan, extracted, double x, double y, double yaw)
    cpdef update_poses(self, const int64_t[::1] ids, const double[:, ::1] poses)
    cpdef restore(
        self,
        const int64_t[::1] ids,
        const double[:, ::1] poses,
        const double[:, ::1] lines,
        const int64_t[:, ::1] numbers,
        bint recheck,
    )
    cpdef restore_ids(self, const double[:, ::1] lines, const int64_t[::1] ids)

cdef bint is_pose(const double* pose) nogil
