"""A slow, plain secular function of surface waves, and its roots by a dense scan.

It integrates the equations of motion (Aki and Richards, 7.24 and 7.28) up from the half-space by
matrix exponentials. For Rayleigh waves it carries the wedge product of the two solutions that decay
downward, which stays accurate where they themselves would become parallel.
"""

from itertools import combinations

import numpy as np
from scipy.linalg import expm
from scipy.optimize import brentq

PAIRS = list(combinations(range(4), 2))
WEDGE = np.zeros((6, 4, 4))
for index, (row, column) in enumerate(PAIRS):
    WEDGE[index, row, column], WEDGE[index, column, row] = 1, -1


def matrices(rows, c):
    return np.moveaxis([[entry + 0 * c for entry in row] for row in rows], -1, 0)


def decay(c, speed):
    return np.sqrt(np.maximum(1 - (c / speed) ** 2, 0))


def wedge_system(c, vp, vs, density):
    """Depth is in units of 1/k, and the vector is radial and vertical motion and their stresses."""
    mu, modulus, inertia = density * vs**2, density * vp**2, density * c**2
    ratio = 1 - 2 * mu / modulus
    system = matrices(
        [
            [0, 1, 1 / mu, 0],
            [-ratio, 0, 0, 1 / modulus],
            [4 * mu * (1 - mu / modulus) - inertia, 0, 0, ratio],
            [0, -inertia, -1, 0],
        ],
        c,
    )
    return np.einsum("pij,cik,qkj->cpq", WEDGE, system, WEDGE, optimize=True)


def rise(vector, system, growth, distance):
    steady = system + growth[:, None, None] * np.eye(len(vector[0]))
    vector = np.einsum("cij,cj->ci", expm(-steady * distance[:, None, None]), vector)
    return vector / np.linalg.norm(vector, axis=1, keepdims=True)


def secular(model, period, wave, c):
    c = np.atleast_1d(c)
    k = 2 * np.pi / period / c
    *layers, (_, vp, vs, density) = zip(
        model.thickness_km, model.vp, model.vs, model.density, strict=True
    )
    solid, water = [x for x in layers[::-1] if x[2]], [x for x in layers if not x[2]]
    mu, a, b = density * vs**2, decay(c, vp), decay(c, vs)
    if wave == "love":
        vector = np.transpose([1 + 0 * c, -mu * b])
        for h, _, vs, density in solid:
            system = matrices([[0, 1 / (density * vs**2)], [density * (vs**2 - c**2), 0]], c)
            vector = rise(vector, system, decay(c, vs), k * h)
        return vector[:, 1]

    p, s = [1, a, -2 * mu * a, -mu * (1 + b**2)], [b, 1, -mu * (1 + b**2), -2 * mu * b]
    vector = np.transpose([p[i] * s[j] - p[j] * s[i] for i, j in PAIRS])
    for h, vp, vs, density in solid:
        vector = rise(vector, wedge_system(c, vp, vs, density), decay(c, vp) + decay(c, vs), k * h)
    column = np.transpose([1 + 0 * c, 0 * c])  # vertical motion and stress in the water
    for h, vp, _, density in water:
        system = matrices([[0, (1 / vp**2 - 1 / c**2) / density], [-density * c**2, 0]], c)
        column = rise(column, -system, decay(c, vp), k * h)
    return vector[:, PAIRS.index((2, 3))] * column[:, 0] + (
        vector[:, PAIRS.index((1, 2))] * column[:, 1]
    )


def roots(model, period, wave, points=1500, between=None):
    """Every phase velocity that the scan tells from its neighbours, in rising order."""
    slowest = np.where(model.vs > 0, model.vs, model.vp).min()
    c = np.geomspace(*between or (0.5 * slowest, model.vs[-1] * (1 - 1e-12)), points)
    changes = np.flatnonzero(np.diff(secular(model, period, wave, c) > 0))
    return np.array(
        [
            brentq(lambda x: secular(model, period, wave, x)[0], c[i], c[i + 1], xtol=1e-12)
            for i in changes
        ]
    )
