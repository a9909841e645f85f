cimport cython

from caerlsm_ros.core.native.records cimport *
from caerlsm_ros.core.native.regions cimport grow_regions, join_parallel, share_out, span
from caerlsm_ros.core.native.sweep cimport make_points

cdef double FAINT_POINTS, FAINT_LENGTH, FAINT_TOLERANCE, FAINT_GAP, FAINT_INCIDENCE

cdef void extract(sweep_t* sweep, rules_t* rules) nogil
cdef void take_regions(sweep_t* sweep, rules_t* rules) nogil
@cython.locals(start=long, kept=long, slot=long)
cdef void extract_faint(sweep_t* sweep, rules_t* rules) nogil
cdef bint faces_laser(segment_t line) nogil
cdef void grow_faint(sweep_t* sweep, rules_t* faint, long start, long stop) nogil
