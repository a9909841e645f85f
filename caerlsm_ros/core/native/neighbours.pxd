from caerlsm_ros.core.native.corners cimport REACH
from caerlsm_ros.core.native.grid cimport find
from caerlsm_ros.core.native.profile cimport footprint_of
from caerlsm_ros.core.native.records cimport *
from caerlsm_ros.core.native.strips cimport within

cdef void find_neighbours(state_t* state, worker_t* worker, int index) nogil
cdef void note_clean(state_t* state, worker_t* worker, int index) nogil
cdef void tell_neighbour(state_t* state, int index, int other) nogil
cdef bint are_near(state_t* state, int index, int other) nogil
