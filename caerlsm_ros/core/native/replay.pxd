cimport cython

from caerlsm_ros.core.native.association cimport matching_bins
from caerlsm_ros.core.native.misses cimport add_miss
from caerlsm_ros.core.native.profile cimport add_hit, admits, restart
from caerlsm_ros.core.native.records cimport *

cdef double MAX_STRAIN

cdef void rebuild(state_t* state, worker_t* worker, int index) nogil
@cython.locals(most=double)
cdef double strain_of(state_t* state, cluster_t* cluster, frame_t before, frame_t after) nogil
cdef void replay(state_t* state, int index, worker_t* checker) nogil
cdef void put_in_order(vector[int]& serials) nogil
cdef void apply_hit(state_t* state, int index, int serial) nogil
cdef long apply_misses(state_t* state, int index, long first, long node) nogil
cdef bint apply_miss(state_t* state, int index, original_t* miss) nogil
