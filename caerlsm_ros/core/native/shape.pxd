cimport cython

from caerlsm_ros.core.native.records cimport *

cdef long MIN_BINS, MAX_BRIDGED_BINS
cdef double MIN_PIECE_LENGTH, MIN_BIN_SIGHTINGS, MIN_BIN_POINTS, MIN_PIECE_POINTS
cdef double SPLIT_PRICE, SPLIT_PRICE_A_BIN

cdef void shape(state_t* state, worker_t* worker, int index) nogil
cdef bint supported(rules_t* rules, bin_t* cell) nogil
cdef void shape_run(state_t* state, worker_t* worker, detail_t* detail) nogil
cdef void split(splitting_t* splitting, long first, long stop) nogil
cdef long best_border(splitting_t* splitting, long first, long stop) nogil
cdef void rejoin(splitting_t* splitting) nogil
cdef double price(long bins) nogil
cdef sums_t sums_between(splitting_t* splitting, long first, long stop) nogil
cdef double misfit(splitting_t* splitting, long first, long stop) nogil
@cython.locals(most_seen=double, sightings=long, error=double)
cdef void add_piece(state_t* state, worker_t* worker, detail_t* detail, long first, long stop) nogil
@cython.locals(full=double)
cdef double reach_past(profile_t* profile, long last, long step) nogil
