"""Textbook solutions. Lengths in km and speeds in km/s go in; SI motion comes out."""

import numpy as np
from scipy.special import ndtr


def to_zrt(ned, azimuth):
    cos, sin = np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))
    return np.array([[0, 0, -1], [cos, sin, 0], [-sin, cos, 0]]) @ ned


def full_space(model, source, offset_km, times, stf):
    """Displacement north, east and down: Aki and Richards (2002), equations 4.23 and 4.29."""
    alpha, beta, density = 1e3 * model.vp[0], 1e3 * model.vs[0], 1e3 * model.density[0]
    r = 1e3 * np.linalg.norm(offset_km)
    g = 1e3 * np.asarray(offset_km) / r

    def history(t):
        return ndtr((t - stf.center) / stf.sigma)

    nodes, weights = np.polynomial.legendre.leggauss(200)
    half = (r / beta - r / alpha) / 2
    delays = r / alpha + half * (1 + nodes)
    near = history(times[:, None] - delays) @ (half * weights * delays)
    p, s = times - r / alpha, times - r / beta
    if hasattr(source, "matrix"):
        mg, trace = source.matrix @ g, np.trace(source.matrix)
        radial = g * (g @ mg)
        terms = [
            (15 * radial - 3 * trace * g - 6 * mg, near / r**4),
            (6 * radial - trace * g - 2 * mg, history(p) / (alpha * r) ** 2),
            (trace * g + 3 * mg - 6 * radial, history(s) / (beta * r) ** 2),
            (radial, stf(p) / (alpha**3 * r)),
            (mg - radial, stf(s) / (beta**3 * r)),
        ]
    else:
        radial = g * (g @ source.ned)
        terms = [
            (3 * radial - source.ned, near / r**3),
            (radial, history(p) / (alpha**2 * r)),
            (source.ned - radial, history(s) / (beta**2 * r)),
        ]
    return sum(np.outer(*term) for term in terms) / (4 * np.pi * density)


def _elasticity(model):
    ratio = (model.vs[0] / model.vp[0]) ** 2
    return 1e9 * model.density[0] * model.vs[0] ** 2, (1 - 2 * ratio) / (2 - 2 * ratio)


def mogi(model, moment, depth_km, distance_km):
    """Z, R and T at the surface over an isotropic source."""
    _, poisson = _elasticity(model)
    volume = moment / (1e9 * model.density[0] * model.vp[0] ** 2)
    d, r = 1e3 * depth_km, 1e3 * distance_km
    return (1 - poisson) * volume / np.pi * np.array([d, r, 0]) / np.hypot(d, r) ** 3


def boussinesq(model, down, distance_km, receiver_depth_km):
    """Z, R and T for a vertical force on the surface."""
    mu, poisson = _elasticity(model)
    r, z = 1e3 * distance_km, 1e3 * receiver_depth_km
    span = np.hypot(r, z)
    vertical = z**2 / span**2 + 2 * (1 - poisson)
    radial = r * z / span**2 - (1 - 2 * poisson) * r / (span + z)
    return down / (4 * np.pi * mu * span) * np.array([-vertical, radial, 0])


def okada_point(model, moment, dip, rake, depth_km, distance_km, azimuth):
    """Z, R and T at the surface over a double couple that strikes north: Okada (1985)."""
    mu, poisson = _elasticity(model)
    d = 1e3 * depth_km
    x, y = 1e3 * distance_km * np.array([np.cos(np.radians(azimuth)), -np.sin(np.radians(azimuth))])
    sin, cos = np.sin(np.radians(dip)), np.cos(np.radians(dip))
    p, q, r = y * cos + d * sin, y * sin - d * cos, np.sqrt(x * x + y * y + d * d)
    c = 1 - 2 * poisson
    i1 = c * y * (1 / (r * (r + d) ** 2) - x * x * (3 * r + d) / (r**3 * (r + d) ** 3))
    i2 = c * x * (1 / (r * (r + d) ** 2) - y * y * (3 * r + d) / (r**3 * (r + d) ** 3))
    i3 = c * x / r**3 - i2
    i4 = -c * x * y * (2 * r + d) / (r**3 * (r + d) ** 2)
    i5 = c * (1 / (r * (r + d)) - x * x * (2 * r + d) / (r**3 * (r + d) ** 2))
    along = 3 * q / r**5 * np.array([x, y, d])
    strike_slip = x * along + sin * np.array([i1, i2, i4])
    dip_slip = p * along - sin * cos * np.array([i3, i1, i5])
    mixed = np.cos(np.radians(rake)) * strike_slip + np.sin(np.radians(rake)) * dip_slip
    return to_zrt(-moment / (2 * np.pi * mu) * mixed * [1, -1, -1], azimuth)


def lamb(model, down, distance_km, times, stf):
    """Z for a vertical force on the surface of a Poisson solid: Pekeris (1955), smoothed."""
    mu, _ = _elasticity(model)
    unit, root3 = distance_km / model.vs[0], np.sqrt(3)
    rayleigh = np.sqrt(3 + root3) / 2
    nodes, weights = np.polynomial.legendre.leggauss(400)
    share = (1 + nodes) / 2

    def smoothed(tau, values):
        return stf(times[:, None] - unit * tau) @ (values * weights / 2) * unit

    tau = 1 / root3 + (1 - 1 / root3) * share
    between = (
        6
        - root3 / np.sqrt(tau**2 - 0.25)
        - np.sqrt(3 * root3 + 5) / np.sqrt(rayleigh**2 - tau**2)
        + np.sqrt(3 * root3 - 5) / np.sqrt(tau**2 - (3 - root3) / 4)
    )
    total = smoothed(tau, between * (1 - 1 / root3)) / 32
    # τ = rayleigh × cos θ takes away the singularity at the Rayleigh wave.
    widest = np.arccos(1 / rayleigh)
    total -= smoothed(rayleigh * np.cos(widest * share), np.sqrt(3 * root3 + 5) * widest) / 16
    total += 6 / 16 * ndtr((times - unit - stf.center) / stf.sigma)
    return -down / (np.pi * mu * 1e3 * distance_km) * total
