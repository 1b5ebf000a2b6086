cdef struct Layers:
    Py_ssize_t count
    const double* tops  # the first layer also reaches up to anything above it
    const double* speeds
    double* lengths  # scratch, one for each layer


cdef struct Ray:
    double time  # infinite if there is no such ray
    double slowness
    double vertical  # the vertical slowness at the source, positive if the ray leaves downward


cdef Ray first_arrival(Layers layers, Py_ssize_t refractors, double source, double receiver,
                       double distance) noexcept nogil
