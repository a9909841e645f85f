cimport cython

from caerlsm_ros.core.native.records cimport *

cdef double SEED_BEAM_TOLERANCE, JOIN_SINE, MIN_JUMP, JUMP_RATIO
cdef long SEED_POINTS, JUMP_POINTS

@cython.locals(seed_points=long, seed=long, is_wary=bint)
cdef void grow_regions(sweep_t* sweep, rules_t* rules, long start, long stop) nogil
cdef bint is_seed(sweep_t* sweep, rules_t* rules, long first, long last, frame_t line) nogil
cdef bint takes(rules_t* rules, sums_t sums, point_t point, point_t neighbour) nogil
cdef bint minds_jumps(rules_t* rules) nogil
cdef bint is_jump(sweep_t* sweep, long index, long end) nogil
cdef void join_parallel(sweep_t* sweep, rules_t* rules) nogil
@cython.locals(border=long)
cdef void share_out(sweep_t* sweep) nogil
cdef double span(sweep_t* sweep, long first, long last) nogil
cdef sums_t sums_of(sweep_t* sweep, long first, long last) nogil
cdef point_t main_axis(sums_t sums) nogil
cdef frame_t fit(sums_t sums) nogil
