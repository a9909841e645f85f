from caerlsm_ros.core.native.clashes cimport is_firm, without_clashes
from caerlsm_ros.core.native.fusion cimport scatter_of
from caerlsm_ros.core.native.records cimport *

cdef void list_lines(state_t* state, bint with_uncertainty) nogil
cdef void list_walls(state_t* state, int index) nogil
cdef void drop_row(state_t* state, long row) nogil
cdef bint shown(rules_t* rules, segment_t line, long count) nogil
