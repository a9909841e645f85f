from caerlsm_ros.core.native.fusion cimport fuse_one, fuse_outlines, fusible, placed
from caerlsm_ros.core.native.grid cimport find, relist, unlist
from caerlsm_ros.core.native.records cimport *
from caerlsm_ros.core.native.clusters cimport merge_into_profiles, start_profile

cdef void merge_frame(state_t* state, int node) nogil
cdef bint merge_into_lines(state_t* state, original_t* original) nogil
cdef void absorb_line(state_t* state, int index, int other) nogil
cdef void extend_line(state_t* state, int index, original_t* original) nogil
cdef void start_cluster(state_t* state, original_t* original) nogil
cdef int add_cluster(state_t* state) nogil
