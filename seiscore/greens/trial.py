"""Measures the error of a quadrature on a few nodes and frequencies, against a stricter one.

By Parseval's theorem, sums over frequency give the energy of a damped seismogram and of its error.
Undoing the damping raises the error, which is spread over the whole window, more than the signal.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from seiscore._checks import Complexes, Floats
from seiscore.greens import engine
from seiscore.greens.engine import Quadrature, Shortcuts
from seiscore.greens.recipe import DEFAULT_BAND, Geometry, Recipe
from seiscore.greens.terms import FORCE_TERMS, GRADIENTS, TENSOR_TERMS, bank_terms, gradient_terms
from seiscore.greens.timebase import Timebase

# Errors are relative to the window, or to exp(−this) times the waves after it if it holds less.
WEAKEST_WINDOW = 10.0

_FREQUENCIES = np.array([0, 0.02, 0.07, 0.16, 0.3, 0.5, 0.85])  # as fractions of the highest
_MORE_FREQUENCIES = np.append(_FREQUENCIES[:4], np.arange(0.25, 0.9, 0.07))  # for a large bank
_STRICTER = 4.0  # what the reference adds to the cut-off
_SMOOTH_SHARE = 0.7  # of a smooth source's error; the rest is left for wrap-round
_WORST_OF_MANY = 1.5  # rounding scatters, so among many distances some are worse than those tried


def trial_error(
    recipe: Recipe, timebase: Timebase, quadrature: Quadrature, shortcuts: Shortcuts, threads: int
) -> float:
    """The worst relative L2 error among the nodes tried, be it of velocity for the Gaussian, or of
    velocity or acceleration for a step."""
    sample, first_arrival = _sample(recipe.geometry, timebase.window)
    fractions = _MORE_FREQUENCIES if shortcuts.coarse else _FREQUENCIES
    index = _distinct(np.round(fractions * (timebase.frequencies - 1)).astype(int))
    omega, damping = timebase.omega[index], timebase.damping

    def spectra(at: Complexes, settings: Quadrature, coarse: bool) -> Complexes:
        taken = shortcuts._replace(coarse=coarse)
        terms: Any = {"forces": recipe.forces, "gradients": recipe.gradients}
        return engine.sum_wavenumbers(
            sample, at, settings, shortcuts=taken, threads=threads, **terms
        )

    stricter = Quadrature(quadrature.step, quadrature.cutoff + _STRICTER, "complex128")
    signal = engine.require_finite(spectra(omega, stricter, coarse=False))
    both = spectra(np.append(omega, omega + 0.5j * damping), quadrature, shortcuts.coarse)
    noise, half_damped = both[..., : len(omega)] - signal, both[..., len(omega) :]
    powers = np.abs([noise, signal, half_damped]) ** 2

    step = np.gradient(index) * np.abs(timebase.taper[index]) ** 2
    # The Gaussian is that of σ = 1.5 dt in the default band, and widens as the band narrows.
    gaussian = step * np.exp(-((omega.real * 0.75 * DEFAULT_BAND / recipe.fmax) ** 2))
    columns, shares = [gaussian, step, step * abs(omega) ** 2], [_SMOOTH_SHARE, 1, 1]
    if recipe.gradients:  # strain is wanted as much as its rate
        columns, shares = [*columns, gaussian / abs(omega) ** 2], [*shares, _SMOOTH_SHARE]
    weights = np.transpose(columns)
    kinds = _kinds(recipe)
    by_kind = np.stack([powers[..., terms, :].sum(axis=-2) for terms in kinds], axis=1)
    error_energy, (energy, half_damped_energy) = (
        by_kind[0] @ weights,
        by_kind[1:] @ weights + 1e-300,
    )

    # Halving the damping raises the energy by exp(σt), which tells when it arrives. If that may be
    # after the window, the window itself may hold far less.
    arrival = np.maximum(np.log(half_damped_energy / energy) / damping, first_arrival[..., None])
    late = WEAKEST_WINDOW - damping * np.maximum(arrival, timebase.window)
    gain = np.exp(np.where(arrival < 0.8 * timebase.window, -damping * arrival, late))
    gain *= np.exp(damping * timebase.window) / np.sqrt(2 * damping * timebase.nfft * recipe.dt)
    worst = float(np.max(gain * np.sqrt(error_energy / energy) / shares))
    if shortcuts.coarse:
        worst *= _WORST_OF_MANY
    return np.inf if np.isnan(worst) else worst


def _kinds(recipe: Recipe) -> list[Any]:
    """The terms that are judged together: those of one kind of source and one quantity."""
    kinds: list[Any] = [TENSOR_TERMS, FORCE_TERMS] if recipe.forces else [TENSOR_TERMS]
    if not recipe.gradients:
        return kinds
    terms = bank_terms(recipe.forces, recipe.gradients)
    for source in ("tensor", "force") if recipe.forces else ("tensor",):
        own = range(len(terms))[gradient_terms(recipe.forces, source)]
        kinds += [list(own), [n for n in own if terms[n].component == GRADIENTS[0]]]
    return kinds


def _distinct(values: Any) -> Any:
    """As `np.unique`, which is slow to start."""
    return np.array(sorted(set(values)))


def _sample(grid: Geometry, window: float) -> tuple[Geometry, Floats]:
    """The extremes and the middle of the nodes that waves reach, and their first arrivals."""

    def first_arrival(depths: Floats, distances: Floats) -> Floats:
        return np.hypot(depths - grid.receiver_depth_km, distances) / grid.layers.vp.max()

    def few(values: Floats, reached: np.ndarray) -> Floats:
        count = max(int(reached.sum()), 1)
        return _distinct(
            [*values[np.argsort(~reached, kind="stable")][[0, count // 2, count - 1]], values[-1]]
        )

    nearest = grid.depths_km[[grid.heights_km.argmin()]]
    depths = few(grid.depths_km, first_arrival(grid.depths_km, grid.distances_km[:1]) < window)
    distances = few(grid.distances_km, first_arrival(nearest, grid.distances_km) < window)
    depths = _distinct([*depths, *nearest])
    sample = replace(grid, depths_km=depths, distances_km=distances)
    return sample, first_arrival(depths[:, None], distances)
