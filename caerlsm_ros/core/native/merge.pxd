cimport cython

from caerlsm_ros.core.native.clusters cimport is_needless, merge_into_profiles, start_profile
from caerlsm_ros.core.native.fusion cimport fuse_one, fuse_outlines, fusible
from caerlsm_ros.core.native.grid cimport find, relist, unlist
from caerlsm_ros.core.native.records cimport *

@cython.locals(matched=bint)
cdef void merge_frame(state_t* state, int node) nogil
cdef bint merge_into_lines(state_t* state, int serial) nogil
cdef void absorb_line(state_t* state, int index, int other) nogil
cdef void move_all(vector[int]& target, vector[int]& source) nogil
cdef void extend_line(state_t* state, int index, int serial) nogil
cdef int start_cluster(state_t* state, int serial) nogil
cdef int add_cluster(state_t* state) nogil
