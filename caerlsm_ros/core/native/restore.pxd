from caerlsm_ros.core.native.adjust cimport settle_clusters
from caerlsm_ros.core.native.fusion cimport fuse_all, placed
from caerlsm_ros.core.native.grid cimport find, relist
from caerlsm_ros.core.native.wall_ids cimport most_overlapped, overlap
from caerlsm_ros.core.native.output cimport list_walls
from caerlsm_ros.core.native.records cimport *
from caerlsm_ros.core.native.clusters cimport rebuild_profile

cdef void add_node(state_t* state, int64_t node_id, double x, double y, double yaw) nogil
cdef int64_t wall_of(state_t* state, int index, original_t* original) nogil
cdef void fuse_restored(state_t* state) nogil
cdef void restore_id(state_t* state, anchor_t anchor) nogil
cdef void keep_ids(state_t* state) nogil
