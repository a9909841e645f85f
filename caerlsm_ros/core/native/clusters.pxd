from caerlsm_ros.core.native.association cimport matching_bins, can_absorb
from caerlsm_ros.core.native.fusion cimport counted, mean_line, placed
from caerlsm_ros.core.native.grid cimport find, relist, unlist
from caerlsm_ros.core.native.profile cimport MISS_REACH, add_miss, add_hit, footprint_of, restart
from caerlsm_ros.core.native.records cimport *

cdef bint merge_into_profiles(state_t* state, original_t* original) nogil
cdef void start_profile(state_t* state, int index, original_t* original) nogil
cdef bint enter(state_t* state, int index, original_t* original) nogil
cdef void changed(state_t* state, int index) nogil
cdef int weld(state_t* state, int index, int other, bint bridged) nogil
cdef void weld_neighbours(state_t* state, int index) nogil
cdef void rebuild_profile(state_t* state, int index) nogil
cdef bint is_older(original_t first, original_t second) nogil
cdef void reassign_miss(state_t* state, original_t* miss) nogil
