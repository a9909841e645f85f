from caerlsm_ros.core.native.records cimport *

cdef double MAX_SIDESTEP

cdef bint pass_on_ids(detail_t* detail) nogil
cdef void give_new_ids(state_t* state, detail_t* detail) nogil
cdef void set_anchors(detail_t* detail) nogil
cdef long most_overlapped(vector[wall_t]& walls, segment_t line) nogil
cdef double overlap(segment_t wall, segment_t line) nogil
