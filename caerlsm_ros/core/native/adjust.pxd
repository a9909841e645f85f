cimport cython

from caerlsm_ros.core.native.fusion cimport fuse_all
from caerlsm_ros.core.native.grid cimport relist, still_listed
from caerlsm_ros.core.native.records cimport *
from caerlsm_ros.core.native.refine cimport reshape
from caerlsm_ros.core.native.replay cimport rebuild
from caerlsm_ros.core.native.settle cimport settle
from caerlsm_ros.core.native.stages cimport for_range

cdef void adjust(state_t* state) nogil
@cython.locals(limit=long)
cdef void take_poses(state_t* state) nogil
cdef void take_pose(state_t* state, long index, long row) nogil
cdef void turn_node(state_t* state, worker_t* worker, int row) nogil
cdef void fuse_all_again(state_t* state, step_t step, bint welding) nogil
cdef void fuse_if_moved(state_t* state, worker_t* worker, int index) nogil
cdef bint any_moved(state_t* state, vector[int]& serials) nogil
cdef void fuse(state_t* state, worker_t* worker, int index) nogil
