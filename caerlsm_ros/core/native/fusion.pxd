cimport cython

from caerlsm_ros.core.native.records cimport *

cdef long MIN_OUTLINE

cdef bint fusible(rules_t* rules, segment_t wall, segment_t seen) nogil
@cython.locals(low=double, high=double)
cdef void fuse_one(state_t* state, int index, segment_t seen) nogil
cdef void fuse_outlines(state_t* state, int index, int other) nogil
@cython.locals(low=double, high=double)
cdef void fuse_all(state_t* state, int index) nogil
cdef double scatter_of(state_t* state, int index) nogil
cdef segment_t counted(segment_t total, segment_t seen) nogil
cdef frame_t mean_line(segment_t total, long count) nogil
cdef void need_outline(state_t* state, int index) nogil
cdef void keep_hull(cluster_t* cluster) nogil
