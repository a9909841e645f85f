# The standard containers, declared without `except +`. Cython would otherwise catch bad_alloc in
# the nearest function and go on with half an update. This way it unwinds to `attempt` in team.pxd.
# Code outside an attempt may allocate only through the methods that end in `_or_raise`.

from libcpp.utility cimport pair

cdef extern from "<vector>" namespace "std" nogil:
    cdef cppclass vector[T]:
        cppclass iterator:
            T& operator*()
            iterator operator++()
            iterator operator+(size_t)
            bint operator==(iterator)
            bint operator!=(iterator)
        vector()
        T& operator[](size_t)
        void assign(size_t, const T&)
        T& back()
        iterator begin()
        size_t capacity()
        void clear()
        T* data()
        bint empty()
        iterator end()
        iterator erase(iterator)
        iterator erase(iterator, iterator)
        iterator insert(iterator, const T&)
        void insert(iterator, size_t, const T&)
        void pop_back()
        void push_back(const T&)
        void reserve(size_t)
        void resize(size_t)
        size_t size()
        void swap(vector&)
        void push_back_or_raise "push_back"(const T&) except +
        void reserve_or_raise "reserve"(size_t) except +
        void resize_or_raise "resize"(size_t) except +

cdef extern from "<unordered_map>" namespace "std" nogil:
    cdef cppclass unordered_map[K, V]:
        cppclass iterator:
            pair[K, V]& operator*()
            bint operator==(iterator)
            bint operator!=(iterator)
        unordered_map()
        V& operator[](const K&)
        void clear()
        size_t count(const K&)
        iterator end()
        size_t erase(const K&)
        iterator find(const K&)

cdef extern from "<algorithm>" namespace "std" nogil:
    bint binary_search[I, T](I, I, const T&)
    bint is_sorted[I](I, I)
    I lower_bound[I, T](I, I, const T&)
    void sort[I](I, I)
    void sort[I, C](I, I, C)
    I unique[I](I, I)
