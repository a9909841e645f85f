cimport cython

from caerlsm_ros.core.native.adjust cimport fuse, fuse_all_again
from caerlsm_ros.core.native.fusion cimport fuse_all
from caerlsm_ros.core.native.grid cimport find
from caerlsm_ros.core.native.merge cimport add_cluster
from caerlsm_ros.core.native.output cimport write_rows
from caerlsm_ros.core.native.records cimport *
from caerlsm_ros.core.native.scans cimport add_nodes
from caerlsm_ros.core.native.wall_ids cimport most_overlapped, overlap, set_anchors

cdef double UNCHECKED

@cython.locals(next_id=int64_t)
cdef void restore(state_t* state) nogil
@cython.locals(number=int64_t)
cdef void fuse_restored(state_t* state, worker_t* worker, int index) nogil
cdef int longest(state_t* state, vector[int]& serials) nogil
cdef int64_t number_of(state_t* state, int index) nogil
cdef int64_t wall_of(state_t* state, int index, int serial) nogil
cdef void restore_ids(state_t* state) nogil
cdef void restore_id(state_t* state, segment_t saved, int64_t wall_id) nogil
cdef void roll_back(state_t* state, long nodes, long originals) nogil
cdef void keep_below(vector[int]& serials, long limit) nogil
