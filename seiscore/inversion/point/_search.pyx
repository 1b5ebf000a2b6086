# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The inner loops of the searches for a point source.

A window at one lag is 27 products: the upper triangle of GᵀG, row by row, and then Gᵀd. A tensor m
explains 2 m·Gᵀd − m·GᵀG m of its energy, so nothing here depends on the length of a record.
"""

from cython.parallel cimport prange
from libc.math cimport INFINITY, copysign, fabs, sqrt
from libc.string cimport memcpy, memset

cdef enum:
    PAIRS = 21
    PRODUCTS = 27
    BLOCK = 32  # mechanisms that go through the lags together, in vector registers

cdef int[6] ROW = [0, 1, 2, 0, 0, 1]
cdef int[6] COLUMN = [0, 1, 2, 1, 2, 2]


def try_mechanisms(const double[:, :, ::1] products, const long long[:, ::1] ranges,
                   const double[:, ::1] tensors, double[::1] explained, double[::1] scales,
                   int threads):
    """Give each window the lag of greatest correlation in its range, and each tensor its best size."""
    cdef Py_ssize_t block, count = tensors.shape[0]
    for block in prange((count + BLOCK - 1) // BLOCK, nogil=True, num_threads=threads):
        _try_block(products, ranges, &tensors[block * BLOCK, 0], min(BLOCK, count - block * BLOCK),
                   &explained[block * BLOCK], &scales[block * BLOCK])


cdef void _try_block(const double[:, :, ::1] products, const long long[:, ::1] ranges,
                     const double* tensors, Py_ssize_t count, double* explained,
                     double* scales) noexcept nogil:
    cdef double m[6][BLOCK]
    cdef double terms[BLOCK][PRODUCTS]
    cdef double best[BLOCK]
    cdef double where[BLOCK]
    cdef double overlap[BLOCK]
    cdef double energy[BLOCK]
    cdef double value, here
    cdef const double* p
    cdef Py_ssize_t i, k, window, lag
    for k in range(BLOCK):
        overlap[k] = energy[k] = 0
        _terms(tensors + 6 * min(k, count - 1), terms[k])
        for i in range(6):
            m[i][k] = tensors[6 * min(k, count - 1) + i]

    for window in range(products.shape[0]):
        for k in range(BLOCK):
            best[k], where[k] = -INFINITY, ranges[window, 0]
        for lag in range(ranges[window, 0], ranges[window, 1] + 1):
            p, here = &products[window, lag, PAIRS], lag
            for k in range(BLOCK):
                value = (p[0] * m[0][k] + p[1] * m[1][k] + p[2] * m[2][k]
                         + p[3] * m[3][k] + p[4] * m[4][k] + p[5] * m[5][k])
                where[k] += (here - where[k]) * (1.0 if value > best[k] else 0.0)
                best[k] = value if value > best[k] else best[k]
        for k in range(count):
            overlap[k] += best[k]
            energy[k] -= _dot(&products[window, <Py_ssize_t>where[k], 0], terms[k], PAIRS)

    for k in range(count):
        scales[k] = overlap[k] / energy[k] if overlap[k] > 0 and energy[k] > 0 else 0
        explained[k] = scales[k] * overlap[k]


def settle(const double[:, :, :, ::1] products, const long long[::1] max_steps,
           const double[:, ::1] counts, const double[:, ::1] basis, bint double_couple,
           const long long[:, ::1] jobs, double[:, ::1] tensors, long long[:, ::1] lags,
           double[::1] explained, int threads):
    """For each job, alternate between the tensor and the lags while the fit improves.

    A job is a place, the lag that each window stays within `max_steps` of, and a row of `counts`, which
    says how often each window is counted. It starts from its lags or, if they are negative, from
    its tensor. The rows of `basis` span the tensors allowed; a single row keeps its sign.
    """
    cdef Py_ssize_t job
    for job in prange(jobs.shape[0], nogil=True, num_threads=threads, schedule="dynamic"):
        explained[job] = _settle(
            &products[jobs[job, 0], 0, 0, 0], products.shape[1], products.shape[2], &max_steps[0],
            jobs[job, 1], &counts[jobs[job, 2], 0], &basis[0, 0], basis.shape[0], double_couple,
            &tensors[job, 0], &lags[job, 0])


cdef double _settle(const double* products, Py_ssize_t windows, Py_ssize_t length,
                    const long long* max_steps, long long center, const double* counts,
                    const double* basis, int size, bint double_couple, double* tensor,
                    long long* lags) noexcept nogil:
    cdef double total[PRODUCTS]
    cdef double free[6]
    cdef double explained = 0, other
    cdef Py_ssize_t window, i
    if lags[0] < 0:
        _move(products, windows, length, max_steps, center, tensor, lags)
    for _ in range(100):
        memset(total, 0, sizeof(total))
        for window in range(windows):
            for i in range(PRODUCTS):
                total[i] += counts[window] * products[(window * length + lags[window]) * PRODUCTS + i]
        explained = _solve(total, basis, size, free)
        if double_couple:  # the free solution is a poor start where the data are few
            other = _double_couple(total, tensor)
            explained = _double_couple(total, free)
        if double_couple and other >= explained:
            explained = other
        else:
            memcpy(tensor, free, sizeof(free))
        if _ == 99 or not _move(products, windows, length, max_steps, center, tensor, lags):
            break
    return explained


cdef bint _move(const double* products, Py_ssize_t windows, Py_ssize_t length,
                const long long* max_steps, long long center, const double* tensor,
                long long* lags) noexcept nogil:
    """Give each window its best lag, and tell whether any has moved."""
    cdef double terms[PRODUCTS]
    cdef double best, gain
    cdef const double* window_products
    cdef Py_ssize_t window, lag
    cdef bint moved = False
    _terms(tensor, terms)
    for window in range(windows):
        window_products = products + window * length * PRODUCTS
        if lags[window] < 0:
            lags[window] = center
        best = _dot(window_products + lags[window] * PRODUCTS, terms, PRODUCTS)
        for lag in range(center - max_steps[window], center + max_steps[window] + 1):
            gain = _dot(window_products + lag * PRODUCTS, terms, PRODUCTS)
            if gain > best:
                best, lags[window], moved = gain, lag, True
    return moved


cdef double _double_couple(const double* total, double* tensor) noexcept nogil:
    """Descend to the best double couple from the one nearest this tensor, by Gauss and Newton."""
    cdef double tangent[4][6]
    cdef double target[6]
    cdef double trial[6]
    cdef double explained, gain, part
    cdef int i
    _tangent(tensor, tangent)
    explained = _solve(total, tangent[0], 1, tensor)
    for _ in range(60):
        if not _solve(total, tangent[0], 4, target) > explained * (1 + 1e-10):
            break
        part = 1
        while part > 0.01:
            for i in range(6):
                trial[i] = tensor[i] + part * (target[i] - tensor[i])
            _tangent(trial, tangent)
            gain = _solve(total, tangent[0], 1, trial) - explained
            if gain > 0:
                break
            part /= 3
        if not gain > 0:
            break
        explained += gain
        memcpy(tensor, trial, sizeof(trial))
    return explained


cdef void _tangent(const double* tensor, double tangent[4][6]) noexcept nogil:
    """The double couple with a tensor's axes, and the three ways in which it can turn."""
    cdef double a[3][3]
    cdef double v[3][3]
    cdef double c, s, x, y, ratio, slope
    cdef int i, j, k, r, t = 0, p = 0, n
    for k in range(6):
        i, j = ROW[k], COLUMN[k]
        a[i][j] = a[j][i] = tensor[k]
        v[i][j] = v[j][i] = i == j
    for k in range(24):  # Jacobi's rotations
        i, j = ROW[3 + k % 3], COLUMN[3 + k % 3]
        if fabs(a[i][j]) <= 1e-15 * (fabs(a[i][i]) + fabs(a[j][j])):
            continue
        ratio = (a[j][j] - a[i][i]) / (2 * a[i][j])
        slope = copysign(1, ratio) / (fabs(ratio) + sqrt(1 + ratio * ratio))
        c = 1 / sqrt(1 + slope * slope)
        s, r = slope * c, 3 - i - j
        a[i][i] -= slope * a[i][j]
        a[j][j] += slope * a[i][j]
        a[i][j] = a[j][i] = 0
        x, y = a[r][i], a[r][j]
        a[r][i] = a[i][r] = c * x - s * y
        a[r][j] = a[j][r] = s * x + c * y
        for r in range(3):
            v[i][r], v[j][r] = c * v[i][r] - s * v[j][r], s * v[i][r] + c * v[j][r]
    for k in range(1, 3):
        if a[k][k] >= a[t][t]:
            t = k
        if a[k][k] < a[p][p]:
            p = k
    if t == p:
        t, p = 2, 0
    n = 3 - t - p
    for k in range(6):
        i, j = ROW[k], COLUMN[k]
        tangent[0][k] = v[t][i] * v[t][j] - v[p][i] * v[p][j]
        tangent[1][k] = v[t][i] * v[n][j] + v[n][i] * v[t][j]
        tangent[2][k] = v[t][i] * v[p][j] + v[p][i] * v[t][j]
        tangent[3][k] = v[p][i] * v[n][j] + v[n][i] * v[p][j]


cdef double _solve(const double* total, const double* basis, int size, double* tensor) noexcept nogil:
    """Least squares among sums of the basis tensors. What the data do not determine stays at 0."""
    cdef double normal[6][6]
    cdef double a[6][7]
    cdef double column[6]
    cdef double x[6]
    cdef double largest = 0, factor, explained = 0
    cdef int i, j, k = 0
    for i in range(6):
        for j in range(i, 6):
            normal[i][j] = normal[j][i] = total[k]
            k += 1
    for i in range(size):
        for k in range(6):
            column[k] = _dot(normal[k], basis + 6 * i, 6)
        for j in range(i, size):
            a[i][j] = _dot(column, basis + 6 * j, 6)
        a[i][size] = _dot(total + PAIRS, basis + 6 * i, 6)
        largest = max(largest, a[i][i])

    for i in range(size):
        if not a[i][i] > 1e-10 * largest:
            a[i][i] = INFINITY
        for j in range(i + 1, size):
            factor = a[i][j] / a[i][i]
            for k in range(j, size + 1):
                a[j][k] -= factor * a[i][k]
    if size == 1 and a[0][1] < 0:
        a[0][1] = 0
    memset(tensor, 0, 6 * sizeof(double))
    for i in range(size - 1, -1, -1):
        explained += a[i][size] * a[i][size] / a[i][i]
        x[i] = (a[i][size] - _dot(&a[i][i + 1], &x[i + 1], size - i - 1)) / a[i][i]
        for k in range(6):
            tensor[k] += x[i] * basis[6 * i + k]
    return explained


cdef inline void _terms(const double* m, double* terms) noexcept nogil:
    """What multiplies the products to give the energy that m explains."""
    cdef int i, j, k = 0
    for i in range(6):
        terms[PAIRS + i] = 2 * m[i]
        for j in range(i, 6):
            terms[k] = -m[i] * m[j] * (1 if i == j else 2)
            k += 1


cdef inline double _dot(const double* a, const double* b, int count) noexcept nogil:
    cdef double total = 0
    cdef int i
    for i in range(count):
        total += a[i] * b[i]
    return total
