cimport cython

from caerlsm_ros.core.native.engine cimport Engine
from caerlsm_ros.core.native.grid cimport find
from caerlsm_ros.core.native.output cimport list_lines
from caerlsm_ros.core.native.records cimport *
from caerlsm_ros.core.native.restore cimport number_of, wall_of

ctypedef double[:, ::1] matrix_t
ctypedef double triple_t[3]
ctypedef double[::1] column_t
ctypedef int64_t[:, ::1] numbers_t
ctypedef int64_t[::1] ids_t

cpdef read_next_wall_id(Engine engine)
@cython.locals(rows=matrix_t)
cpdef read_segments(Engine engine, bint with_uncertainty=*)
@cython.locals(numbers=numbers_t, scatter=column_t)
cpdef read_walls(Engine engine)
@cython.locals(rows=matrix_t, circle=triple_t, most=long, used=long)
cpdef read_lines_near(Engine engine, double x, double y, double radius)
cdef void find_in_circle(state_t* state) nogil
@cython.locals(ids=ids_t, rows=matrix_t)
cpdef read_nodes(Engine engine)
@cython.locals(rows=matrix_t, numbers=numbers_t, used=long, most=long, row=long, serial=long)
cpdef read_originals(Engine engine)
