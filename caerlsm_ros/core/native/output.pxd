from caerlsm_ros.core.native.clashes cimport is_firm, without_clashes
from caerlsm_ros.core.native.fusion cimport scatter_of
from caerlsm_ros.core.native.records cimport *
from caerlsm_ros.core.native.stages cimport for_each

cdef void list_lines(state_t* state, bint with_uncertainty) nogil
cdef void update_table(state_t* state) nogil
cdef void choose_shown(state_t* state, worker_t* worker, int index) nogil
cdef void set_row_count(state_t* state, int index, long count) nogil
cdef void write_rows(state_t* state, worker_t* worker, int index) nogil
cdef void drop_row(state_t* state, long row) nogil
cdef bint shown(rules_t* rules, segment_t line, long count) nogil
