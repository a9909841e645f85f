cimport cython

from caerlsm_ros.core.native.association cimport can_absorb, is_well_known, matching_bins
from caerlsm_ros.core.native.grid cimport find, relist, unlist
from caerlsm_ros.core.native.profile cimport footprint_of, restart
from caerlsm_ros.core.native.records cimport *
from caerlsm_ros.core.native.replay cimport apply_hit, apply_miss

cdef int merge_into_profiles(state_t* state, int serial) nogil
@cython.locals(is_long=bint)
cdef bint is_needless(state_t* state, original_t* original) nogil
cdef void start_profile(state_t* state, int index, int serial) nogil
cdef void enter_hit(state_t* state, int index, int serial) nogil
cdef void enter_miss(state_t* state, int index, original_t miss) nogil
cdef void changed(state_t* state, int index) nogil
cdef void update_listing(state_t* state, int index) nogil
cdef bint can_weld(state_t* state, int index, int other, bint bridged) nogil
cdef int larger(state_t* state, int index, int other) nogil
cdef int weld(state_t* state, int index, int other, bint bridged) nogil
