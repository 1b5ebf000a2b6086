"""From a tolerance to the numerical settings that meet it.

The period and the wavenumber step follow from travel times. What rounding and the cut-off leave
depends on how weak the motion is, so ever costlier settings are put to a trial until one passes.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seiscore._concerns import concern
from seiscore._errors import InputError
from seiscore.greens.engine import Quadrature
from seiscore.greens.medium import core_medium
from seiscore.greens.recipe import Recipe
from seiscore.greens.resolution import slowest_speed
from seiscore.greens.timebase import Timebase, precursor
from seiscore.greens.trial import WEAKEST_WINDOW, trial_error

_SINGLE_PRECISION_FROM = 1e-4


@dataclass(frozen=True)
class Plan:
    timebase: Timebase
    quadrature: Quadrature

    @property
    def spectrum_bytes(self) -> int:
        return self.timebase.frequencies * np.dtype(self.quadrature.dtype).itemsize


def make_plan(recipe: Recipe, threads: int) -> Plan:
    errors: dict[Plan, float] = {}
    for plan in candidates(recipe):
        errors[plan] = trial_error(recipe, plan.timebase, plan.quadrature, threads)
        if errors[plan] <= recipe.tolerance:
            return plan
    best = min(errors, key=errors.__getitem__)
    concern(
        "approximation",
        f"tolerance {recipe.tolerance:g} cannot be met in double precision; where the motion "
        f"is weakest the error is about {errors[best]:.0e}",
    )
    return best


def candidates(recipe: Recipe) -> Iterator[Plan]:
    """Plans in order of cost."""
    digits = float(-np.log(recipe.tolerance))
    wrap = digits + 1.5 + _strength_of_late_waves(recipe)
    growth = min(max(digits - 0.2, 4), 9)
    # The precision, the share of that growth, and what is added to the cut-off.
    ladder = [("complex128", 1, 1), ("complex128", 1, 6), ("complex128", 0.75, 12)]
    if recipe.tolerance >= _SINGLE_PRECISION_FROM:
        ladder[:1] = [("complex64", 1, 1), ("complex64", 1, 3), ("complex64", 0.75, 4)]
    for dtype, share, margin in [*ladder, ("complex128", 0.4, 20)]:
        timebase = Timebase.design(
            recipe.dt, recipe.npts, recipe.fmax, wrap=wrap, growth=share * growth
        )
        cutoff = digits + timebase.damping * timebase.window + margin
        yield Plan(timebase, Quadrature(_wavenumber_step(recipe, timebase), cutoff, dtype))


def _strength_of_late_waves(recipe: Recipe) -> float:
    """The logarithm of how much stronger than the window the waves after it may be."""
    geometry, window = recipe.geometry, recipe.npts * recipe.dt
    model = geometry.layers
    slowest = slowest_speed(model, recipe.fmax)
    shear_time = geometry.greatest_separation_km / slowest
    # Until that time a window may hold only a weak head wave; surface waves last twice as long.
    arrivals = np.interp(window / shear_time, [1.1, 1.5, 2.5], [WEAKEST_WINDOW, 1, 0])
    # The rings of sources that the wavenumber step adds focus their waves on the epicentre.
    focus = max(geometry.distances_km[0], 1.5 * recipe.dt * slowest)
    rings = 3 * geometry.heights_km.max() / np.sqrt(focus * model.vp.max() * window)
    return float(max(arrivals, np.log(max(rings, 1))))


def _wavenumber_step(recipe: Recipe, timebase: Timebase) -> float:
    """Even steps add rings of sources 2π/Δk apart, whose waves must arrive after the window.

    Two things run ahead of those waves: the precursor of the taper, and at low frequencies a
    fringe from the crowded nodes near k = 0, which falls by e for each 1/79 of the rings' spacing.
    """
    farthest, speed = recipe.geometry.distances_km[-1], _fastest_speed(recipe, timebase)
    exponent = max(-1.3 * np.log(recipe.tolerance) - 5, 2) + _strength_of_late_waves(recipe) / 2
    spacing = farthest + max(speed * timebase.window, farthest)
    fringe = spacing * exponent / 79
    lead = speed * precursor(recipe.dt, recipe.fmax, exponent + 1.5)
    return float(2 * np.pi / (spacing + max(fringe, lead)))


def _fastest_speed(recipe: Recipe, timebase: Timebase) -> float:
    """The greatest group speed in the band, which attenuation raises with frequency."""
    model = recipe.geometry.layers
    medium = core_medium(model)
    lowest, highest = timebase.omega[0], timebase.omega[-1]
    fastest = 0.0
    for speed, q in zip([*model.vp, *model.vs], [*model.qp, *model.qs], strict=True):
        if speed == 0:
            continue
        if medium.speed_at(lowest, speed, q).real < 0.05 * speed:
            raise InputError(
                f"with Q = {q:g} the {model.attenuation} law gives almost no wave speed at the "
                "lowest frequency; use kjartansson, or a reference_frequency within the band"
            )
        phase = 1 / (1 / medium.speed_at(highest, speed, q)).real
        fastest = max(fastest, phase / (1 - 1 / (np.pi * q)))
    return fastest
