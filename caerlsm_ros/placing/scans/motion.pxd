cimport cython
from libc.math cimport M_PI as pi, cos, fabs, hypot, remainder, sin

@cython.locals(x=double, y=double, yaw=double, dx=double, dy=double, turn=double)
cpdef tuple advanced(pose, step)
@cython.locals(x=double, y=double, yaw=double, end_x=double, end_y=double, end_yaw=double)
cpdef tuple step_between(start, end)
@cython.locals(dx=double, dy=double, turn=double)
cpdef tuple scaled(step, double factor)
@cython.locals(dx=double, dy=double, turn=double)
cpdef apart(first, second)
