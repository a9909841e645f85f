cimport cython

cdef int MOST_DIGITS

@cython.locals(
    index=Py_ssize_t, at=Py_ssize_t, end=Py_ssize_t, digits=int, byte=int,
    whole=double, scale=double, sign=double, fraction=bint,
)
cpdef Py_ssize_t read_decimals(bytes text, double[::1] values)
