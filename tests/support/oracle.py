"""A slow, plain solver that shares no formula with the fast kernel.

At each frequency and wavenumber it solves one linear system for the amplitudes of the textbook P,
SV and SH waves of every layer, with the source as a jump in displacement and traction. It
integrates over k by Gauss-Legendre panels, so it has no rings of sources, and it uses no
reciprocity.

Time factor exp(iωt), z down. With Y = Jₘ(kr) exp(imφ), the field is U Y ẑ + V ∇Y/k + W ∇Y×ẑ/k.
"""

import numpy as np
from scipy.special import jv


def complex_speed(model, speed, q, omega):
    ratio = omega / (2 * np.pi * model.reference_frequency)
    if model.attenuation == "futterman":
        return speed * (1 + np.log(ratio) / (np.pi * q) + 0.5j / q)
    exponent = np.arctan(1 / q) / np.pi
    return speed * np.cos(np.pi * exponent / 2) * (1j * ratio) ** exponent


def _waves(k, omega, alpha, beta, density):
    """Displacement and traction of the down-going and up-going waves, and their rates of decay."""
    mu = density * beta**2
    a, b = np.sqrt(k**2 - (omega / alpha) ** 2), np.sqrt(k**2 - (omega / beta) ** 2)
    g, one = mu * (k**2 + b**2), np.ones_like(b)

    def matrix(rows):
        return np.moveaxis(np.array(rows), -1, 0)

    down, up = (
        matrix([[s * a, k], [k, s * b], [g, 2 * s * mu * k * b], [2 * s * mu * k * a, g]])
        for s in (-1, 1)
    )
    sh = [matrix([[one], [s * mu * b]]) for s in (-1, 1)]
    return (down, up, np.stack([a, b], -1)), (*sh, b[:, None])


def _at_receiver(waves, edges, source, receiver, jumps):
    """The displacement at the top of layer `receiver`, for jumps at the top of layer `source`."""
    n, layers = waves[0][2].shape[1], len(waves)

    def field(layer, at_top):  # as a linear function of all the amplitudes
        down, up, rate = waves[layer]
        rows = np.zeros((len(rate), 2 * n, 2 * n * layers), complex)
        fade = (
            np.exp(-rate * (edges[layer + 1] - edges[layer]))[:, None] if layer + 1 < layers else 0
        )
        block = [down, up * fade] if at_top else [down * fade, up]
        rows[..., 2 * n * layer : 2 * n * (layer + 1)] = np.concatenate(block, axis=-1)
        return rows[..., :-n]  # nothing comes up from the half-space

    free_surface = field(0, True)[:, n:]
    continuity = [field(layer, True) - field(layer - 1, False) for layer in range(1, layers)]
    system = np.concatenate([free_surface, *continuity], axis=1)
    right = np.zeros((*system.shape[:2], jumps.shape[-1]), complex)
    right[:, n * (2 * source - 1) : n * (2 * source + 1)] = jumps
    return field(receiver, True)[:, :n] @ np.linalg.solve(system, right)


def _jumps(tensor, force, k, mu, modulus):
    """For orders −2 to 2, the jumps of U, V, their tractions, W and its traction."""
    (xx, xy, xz), (_, yy, yz), (_, _, zz) = tensor
    jumps = np.zeros((len(k), 6, 5), complex)
    jumps[:, 0, 2] = zz / modulus
    jumps[:, 2, 2] = -force[2]
    jumps[:, 3, 2] = k * ((xx + yy) / 2 - (1 - 2 * mu / modulus) * zz)
    for s in 1, -1:
        shear, push = (s * xz - 1j * yz) / (2 * mu), -(s * force[0] - 1j * force[1]) / 2
        twist = -k * ((xx - yy) / 2 - s * 1j * xy) / 2
        for row, order, value in (1, s, shear), (3, s, push), (3, 2 * s, twist):
            jumps[:, row, 2 + order] = value
            jumps[:, 4 + row // 2, 2 + order] = -1j * s * value
    return jumps / (2 * np.pi)


def spectrum(model, source, omega, depth, distance, azimuth, receiver_depth=0.0, slowest=None):
    """Z (up), R and T in m, for an impulse. The source must be well off the receiver's depth.

    `slowest` is the least speed of any wave, if that is not about the least of S.
    """
    is_force = not hasattr(source, "matrix")
    tensor = np.zeros((3, 3)) if is_force else 1e-15 * source.matrix
    force = 1e-12 * source.ned if is_force else np.zeros(3)
    edges = np.unique([*model.top_km, depth, receiver_depth])
    rows = np.searchsorted(model.top_km, edges, side="right") - 1
    alpha = complex_speed(model, model.vp, model.qp, omega)[rows]
    beta = complex_speed(model, model.vs, model.qs, omega)[rows]
    density = model.density[rows]
    at_source, at_receiver = np.searchsorted(edges, [depth, receiver_depth])

    # Poles lie about σ/speed from the real axis, and panels are a few times that wide.
    poles, height = 1.5 * np.abs(omega / (slowest or beta)).max(), abs(depth - receiver_depth)
    panels = np.append(
        np.arange(0, poles, 3 * abs(omega.imag) / model.vp.max()),
        poles + np.cumsum(np.minimum(poles * 0.1 * 1.5 ** np.arange(100), 6 / (distance + height))),
    )
    panels = np.append(
        panels, np.arange(panels[-1], poles + 30 / height, 6 / (distance + height))[1:]
    )
    panels = panels[: np.searchsorted(panels, poles + 30 / height) + 1]
    nodes, weights = np.polynomial.legendre.leggauss(14)
    half = np.diff(panels)[:, None] / 2
    k, dk = (panels[:-1, None] + half * (1 + nodes)).ravel(), (half * weights).ravel()

    psv, sh = zip(
        *(_waves(k, omega, *layer) for layer in zip(alpha, beta, density, strict=True)), strict=True
    )
    jumps = _jumps(
        tensor, force, k, *(density[at_source] * c[at_source] ** 2 for c in (beta, alpha))
    )
    u, v = _at_receiver(psv, edges, at_source, at_receiver, jumps[:, :4]).swapaxes(0, 1)
    (w,) = _at_receiver(sh, edges, at_source, at_receiver, jumps[:, 4:]).swapaxes(0, 1)

    m, x = np.arange(-2, 3), k[:, None] * distance
    slope, over_x = (jv(m - 1, x) - jv(m + 1, x)) / 2, (jv(m - 1, x) + jv(m + 1, x)) / 2
    motion = np.array([-u * jv(m, x), v * slope + 1j * w * over_x, 1j * v * over_x - w * slope])
    return motion @ np.exp(1j * m * np.radians(azimuth)) @ (k * dk)
