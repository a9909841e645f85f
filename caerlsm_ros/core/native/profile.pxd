cimport cython

from caerlsm_ros.core.native.records cimport *

cdef double MAX_SLOPE, MAX_SPAN, MAX_END_PADDING, MAX_DENSITY

cdef void restart(profile_t* profile, frame_t frame) nogil
cdef footprint_t footprint_of(profile_t* profile) nogil
cdef bint has_room(profile_t* profile, point_t point) nogil
cdef bint admits(profile_t* profile, segment_t seen) nogil
@cython.locals(padding=double, density=double, covered=double, weight=float)
cdef void add_hit(profile_t* profile, segment_t seen, original_t* original) nogil
@cython.locals(needed=long)
cdef void make_room(profile_t* profile, double low, double high) nogil
cdef inline void add_to_bin(bin_t* cell, float seen, float weight, float offset, int node) nogil
