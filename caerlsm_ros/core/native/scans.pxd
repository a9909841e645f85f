cimport cython

from caerlsm_ros.core.native.extract cimport extract
from caerlsm_ros.core.native.free_space cimport look_through
from caerlsm_ros.core.native.merge cimport merge_frame
from caerlsm_ros.core.native.records cimport *
from caerlsm_ros.core.native.refine cimport refine
from caerlsm_ros.core.native.sweep cimport aim, load

@cython.locals(backwards=bint)
cdef void extract_scan(state_t* state) nogil
cdef void merge_scan(state_t* state) nogil
@cython.locals(yaw=double)
cdef void add_nodes(state_t* state) nogil
