cimport cython

from caerlsm_ros.core.native.corners cimport FACE_POINTS, MIN_FACE, MIN_WALL
from caerlsm_ros.core.native.records cimport *

cdef long MIN_BINS, MAX_BRIDGED_BINS, MAX_SPARSE_BINS, END_BINS
cdef double MIN_PIECE_LENGTH, MIN_BIN_SIGHTINGS, MIN_BIN_POINTS, SPARSE_SIGHTINGS
cdef double END_SHARE, MAX_PASSES, MIN_PIECE_POINTS
cdef double SPLIT_PRICE, SPLIT_PRICE_A_BIN

cdef void shape(state_t* state, worker_t* worker, int index) nogil
cdef bint supported(rules_t* rules, bin_t* cell) nogil
cdef bint is_seen(bin_t* cell) nogil
@cython.locals(unseen=long)
cdef bint is_bridged(profile_t* profile, long last, long slot) nogil
@cython.locals(seen=double)
cdef bint is_erased(profile_t* profile, long first) nogil
cdef void shape_run(state_t* state, worker_t* worker, detail_t* detail) nogil
cdef void trim_ends(profile_t* profile, vector[int]& run) nogil
cdef void split(splitting_t* splitting, long first, long stop) nogil
cdef long best_border(splitting_t* splitting, long first, long stop) nogil
cdef void rejoin(splitting_t* splitting) nogil
cdef double price(long bins) nogil
cdef sums_t sums_between(splitting_t* splitting, long first, long stop) nogil
cdef double misfit(splitting_t* splitting, long first, long stop) nogil
@cython.locals(most_seen=double, sightings=long, error=double, shortest=double)
cdef void add_piece(state_t* state, worker_t* worker, detail_t* detail, long first, long stop) nogil
@cython.locals(full=double)
cdef double reach_past(profile_t* profile, long last, long step) nogil
