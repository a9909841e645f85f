from caerlsm_ros.core.native.clusters cimport can_weld, merge_into_profiles, weld
from caerlsm_ros.core.native.grid cimport find
from caerlsm_ros.core.native.merge cimport start_cluster
from caerlsm_ros.core.native.misses cimport MISS_FRONT
from caerlsm_ros.core.native.profile cimport footprint_of
from caerlsm_ros.core.native.records cimport *
from caerlsm_ros.core.native.refine cimport refine, update_noted_listings
from caerlsm_ros.core.native.stages cimport for_each

cdef void settle(state_t* state, bint welding) nogil
cdef void find_welds(state_t* state, worker_t* worker, int index) nogil
cdef int holder(state_t* state, int index) nogil
cdef void merge_outlier(state_t* state, int serial, int former) nogil
cdef void add_once(vector[int]& serials, int serial) nogil
