cimport cython

from caerlsm_ros.core.native.fusion cimport fuse_all
from caerlsm_ros.core.native.grid cimport relist, still_listed
from caerlsm_ros.core.native.merge cimport start_cluster
from caerlsm_ros.core.native.records cimport *
from caerlsm_ros.core.native.refine cimport refine
from caerlsm_ros.core.native.clusters cimport (
    changed, is_older, merge_into_profiles, reassign_miss, rebuild_profile, weld_neighbours
)

cdef long NODES_A_TASK, CLUSTERS_A_TASK

cdef void plan(job_t* job, state_t* state, const int64_t* ids, const double* poses, long count) nogil
cdef void work(job_t* job) nogil
cdef void wait_for(job_t* job, long tasks) nogil
@cython.locals(limit=long)
cdef void take_poses(job_t* job) nogil
@cython.locals(row=long)
cdef void turn_nodes(job_t* job, long first) nogil
cdef void take_pose(job_t* job, long index, long row) nogil
@cython.locals(index=long)
cdef void fuse_clusters(job_t* job, long task) nogil
cdef bint has_moved(state_t* state, long index) nogil
cdef void finish(job_t* job) nogil
cdef void settle_clusters(state_t* state, vector[int]& rebuilt) nogil
