from caerlsm_ros.core.native.corners cimport REACH, choose_joins, join
from caerlsm_ros.core.native.grid cimport find
from caerlsm_ros.core.native.output cimport list_walls
from caerlsm_ros.core.native.overlap cimport cut
from caerlsm_ros.core.native.profile cimport footprint_of
from caerlsm_ros.core.native.records cimport *
from caerlsm_ros.core.native.shape cimport shape
from caerlsm_ros.core.native.strips cimport within

cdef void refine(state_t* state) nogil
cdef void affect_around(state_t* state, int index) nogil
cdef void affect(state_t* state, int index) nogil
cdef void meet_neighbours(state_t* state, int index) nogil
cdef bint are_near(detail_t* first, detail_t* second) nogil
