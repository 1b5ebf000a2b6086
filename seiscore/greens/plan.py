"""From a tolerance to the numerical settings that meet it.

The period and the wavenumber step follow from travel times. What rounding and the cut-off leave
depends on how weak the motion is, so ever costlier settings are put to a trial until one passes.
Recipes that differ only in their models share one plan, which is the strictest that any needs.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from seiscore._concerns import concern
from seiscore._errors import InputError
from seiscore.earth.model import LayeredModel, once_for_each_model
from seiscore.greens.engine import Quadrature, Shortcuts
from seiscore.greens.medium import core_medium
from seiscore.greens.recipe import Recipe
from seiscore.greens.resolution import slowest_speed
from seiscore.greens.timebase import Timebase, precursor
from seiscore.greens.trial import WEAKEST_WINDOW, trial_error

_SINGLE_PRECISION_FROM = 1e-4
_ALIKE = 0.2  # models whose speeds differ by less, and interfaces by twice that, share a trial
_GREATEST_GROUP_RATIO = 3.0  # of the group speed to the phase speed: a plate that bends on a film
_APART = 0.25  # of the shortest P wavelength
# A gradient has a further factor k, which favours the slow, late waves and the static near field.
_GRADIENT_WRAP, _GRADIENT_CUTOFF = 1.5, 2.0
_SPREADING_COST = 24  # in distances, as many as would take as long


@dataclass(frozen=True)
class Plan:
    timebase: Timebase
    quadrature: Quadrature

    @property
    def spectrum_bytes(self) -> int:
        return self.timebase.frequencies * np.dtype(self.quadrature.dtype).itemsize


def make_plan(recipes: Sequence[Recipe], plans: Iterable[Plan], threads: int) -> Plan:
    """The first of the candidates that passes its trial."""
    recipe, tried = recipes[0], _unlike(recipes)
    errors: dict[Plan, float] = {}
    for plan in plans:
        settings = plan.timebase, plan.quadrature, shortcuts(recipes, plan), threads
        errors[plan] = max(trial_error(each, *settings) for each in tried)
        if errors[plan] <= recipe.tolerance:
            return plan
    best = min(errors, key=errors.__getitem__)
    concern(
        "approximation",
        f"tolerance {recipe.tolerance:g} cannot be met in double precision; where the motion "
        f"is weakest the error is about {errors[best]:.0e}",
    )
    return best


def candidates(recipes: Sequence[Recipe]) -> Iterator[Plan]:
    """Plans in order of cost."""
    recipe, late = recipes[0], max(map(_strength_of_late_waves, recipes))
    digits = float(-np.log(recipe.tolerance))
    wrap, least_cutoff = digits + 1.5 + late, digits
    if recipe.gradients:
        wrap, least_cutoff = wrap + _GRADIENT_WRAP, digits + _GRADIENT_CUTOFF
        if np.any(np.diff((recipe.geometry.layers.vs > 0).astype(int)) < 0):
            wrap += _GRADIENT_WRAP  # a fluid under a solid guides far slower waves still
    growth = min(max(digits - 0.2, 4), 9)
    # The precision, the share of that growth, and what is added to the cut-off.
    ladder = [("complex128", 1, 1), ("complex128", 1, 6), ("complex128", 0.75, 12)]
    if recipe.tolerance >= _SINGLE_PRECISION_FROM:
        ladder[:1] = [("complex64", x, n) for x, n in ((1, 1), (1, 3), (0.88, 3), (0.72, 4))]
    for dtype, share, margin in [*ladder, ("complex128", 0.4, 20)]:
        timebase = Timebase.design(
            recipe.dt, recipe.npts, recipe.fmax, wrap=wrap, growth=share * growth, digits=digits
        )
        cutoff = least_cutoff + timebase.damping * timebase.window + margin
        speed = max(_fastest_speed(each, timebase) for each in recipes)
        yield Plan(timebase, Quadrature(_wavenumber_step(recipe, speed, late), cutoff, dtype))


def shortcuts(recipes: Sequence[Recipe], plan: Plan) -> Shortcuts:
    """A wave of wavenumber k has a phase speed of at most ω/k, for the highest ω of the bank.

    Where that is below the fastest speed, the rings of sources may come nearer, down to twice the
    greatest distance. A coarse grid has about 1.5 steps for each half cycle of a Bessel function.
    """
    timebase, distances = plan.timebase, recipes[0].geometry.distances_km
    spacing = 2 * np.pi / plan.quadrature.step
    least_density = min(max(2.2 * distances[-1] / spacing, 0.02), 1)
    group_ratio = max(_group_ratio(recipe.geometry.layers) for recipe in recipes)
    fastest = min(recipe.geometry.layers.vp.max() for recipe in recipes)
    widening_from = group_ratio * timebase.omega[-1].real / fastest
    coarse_share = 3 * distances.mean() / (spacing * (1 + least_density) / 2)
    coarse = _SPREADING_COST + coarse_share * len(distances) < len(distances)
    # Rounding a node is right among the poles, where the integrand changes faster than the Bessel
    # function. It is wrong in the static field of a source that is near the receiver's depth.
    wavelength = 2 * np.pi * fastest / timebase.omega[-1].real
    is_apart = recipes[0].geometry.heights_km.min() > _APART * wavelength
    rounded = plan.quadrature.dtype == "complex64" and is_apart
    return Shortcuts(float(widening_from), float(least_density), bool(rounded), bool(coarse))


@once_for_each_model
def _group_ratio(model: LayeredModel) -> float:
    """A bound on the group speed over the phase speed.

    It passes 1 by attenuation, and where stiff layers bend on softer ones.
    """
    stiffest_above = np.maximum.accumulate(model.density * model.vs**2)
    contrast = np.max(stiffest_above / np.maximum(model.density * model.vs**2, 1e-30))
    least_q = min(model.qp.min(), model.qs[model.vs > 0].min(initial=np.inf))
    return min(np.sqrt(contrast), _GREATEST_GROUP_RATIO) / (1 - 1 / (np.pi * least_q))


def _unlike(recipes: Sequence[Recipe]) -> list[Recipe]:
    """Some of them, so that the model of each of the others is like one of theirs."""

    def are_alike(one: LayeredModel, other: LayeredModel) -> bool:
        shares = {"vp": _ALIKE, "vs": _ALIKE, "top_km": 2 * _ALIKE, "qp": _ALIKE, "qs": _ALIKE}
        return (len(one), one.spherical) == (len(other), other.spherical) and all(
            np.allclose(getattr(one, name), getattr(other, name), share, 0)
            for name, share in shares.items()
        )

    chosen: list[Recipe] = []
    for recipe in recipes:
        if not any(are_alike(recipe.geometry.model, each.geometry.model) for each in chosen):
            chosen.append(recipe)
    return chosen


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


def _wavenumber_step(recipe: Recipe, speed: float, late: float) -> float:
    """Even steps add rings of sources 2π/Δk apart, whose waves must arrive after the window.

    Two things run ahead of those waves: the precursor of the taper, and at low frequencies a
    fringe from the crowded nodes near k = 0, which falls by e for each 1/79 of the rings' spacing.
    """
    farthest = recipe.geometry.distances_km[-1]
    exponent = max(-1.3 * np.log(recipe.tolerance) - 5, 2) + late / 2
    spacing = farthest + max(speed * recipe.npts * recipe.dt, farthest)
    fringe = spacing * exponent / 79
    lead = speed * precursor(recipe.dt, recipe.fmax, exponent + 1.5)
    return float(2 * np.pi / (spacing + max(fringe, lead)))


def _fastest_speed(recipe: Recipe, timebase: Timebase) -> float:
    """The greatest group speed in the band, which attenuation raises with frequency."""
    model = recipe.geometry.layers
    medium = core_medium(model)
    lowest, highest = complex(timebase.omega[0]), complex(timebase.omega[-1])
    speeds, qualities = np.concatenate([[model.vp, model.qp], [model.vs, model.qs]], axis=1)
    fastest = 0.0
    for speed, q in zip(speeds.tolist(), qualities.tolist(), strict=True):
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
