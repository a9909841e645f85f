cimport cython

from caerlsm_ros.core.native.records cimport *

cdef double CELL, SLACK, MAX_LISTED_LENGTH
cdef int64_t SPRAWLING

cdef void find(state_t* state, worker_t* worker, segment_t spine, double radius) nogil
cdef void relist(state_t* state, int index, footprint_t footprint) nogil
cdef void unlist(state_t* state, int index) nogil
cdef bint still_listed(cluster_t* cluster, footprint_t footprint) nogil
@cython.locals(share=double)
cdef double distance_to(segment_t line, double x, double y) nogil
@cython.locals(first_column=long, last_column=long)
cdef void cover(vector[int64_t]& keys, segment_t spine, double radius) nogil
