cimport cython

from caerlsm_ros.core.native.records cimport *

cdef double MISS_DEPTH, MISS_FRONT
cdef long MAX_MISSES, SPARE_MISSES

@cython.locals(reach=double, left=double, right=double, first=long, stop=long, side=double)
cdef bint add_miss(profile_t* profile, segment_t free, point_t laser, int node) nogil
cdef void count_miss(bin_t* cell, int node) nogil
cdef bint any_watched(profile_t* profile) nogil
