from caerlsm_ros.core.native.records cimport *

cdef double TAU, MAX_SEAM, MAX_GROUP_WIDTH, MAX_GROUP_DEPTH

cdef void aim(sweep_t* sweep, long count, double angle_min, double angle_increment) nogil
cdef void load(
    sweep_t* sweep, const double* ranges, bint backwards, long count, double low, double high
) nogil
cdef void make_points(sweep_t* sweep, rules_t* rules) nogil
cdef long farthest_beam(sweep_t* sweep, double max_range) nogil
cdef void thin_out(sweep_t* sweep) nogil
