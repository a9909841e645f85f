cimport cython

from caerlsm_ros.core.native.records cimport *
from caerlsm_ros.core.native.team cimport run_tasks

cdef long MIN_TASK, MAX_TASKS

cdef void for_each(state_t* state, step_t step, vector[int]& items) nogil
cdef void for_range(state_t* state, step_t step, long count) nogil
@cython.locals(stage=stage_t)
cdef void run_stage(state_t* state, step_t step, const int* items, long count) nogil
@cython.locals(stop=long, place=long)
cdef void run_task(stage_t* stage, long task, long thread) nogil
cdef void gather(vector[int64_t]& total, vector[int64_t]& share) nogil
