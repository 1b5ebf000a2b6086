"""Banks in memory."""

import itertools
from collections.abc import Sequence
from typing import Any, overload

from numpy.typing import ArrayLike

from seiscore import _checks, _machine
from seiscore._progress import progress
from seiscore.earth.model import LayeredModel
from seiscore.greens import engine
from seiscore.greens.bank import Bank
from seiscore.greens.cost import TASK, announce_cost
from seiscore.greens.plan import Plan, candidates, make_plan, shortcuts
from seiscore.greens.recipe import Geometry, Recipe
from seiscore.greens.synthesis import MemoryStore


@overload
def compute_greens(
    model: LayeredModel, depths_km: ArrayLike, distances_km: ArrayLike, **settings: Any
) -> Bank: ...


@overload
def compute_greens(
    model: Sequence[LayeredModel], depths_km: ArrayLike, distances_km: ArrayLike, **settings: Any
) -> list[Bank]: ...


def compute_greens(  # type: ignore[misc]
    model: LayeredModel | Sequence[LayeredModel],
    depths_km: ArrayLike,
    distances_km: ArrayLike,
    *,
    dt: float,
    npts: int,
    receiver_depth_km: float = 0,
    fmax: float | None = None,
    forces: bool = False,
    gradients: bool = False,
    tolerance: float = 1e-3,
    threads: int | None = None,
) -> Bank | list[Bank]:
    """Compute the Green's functions for every pair of depth and distance, in memory.

    Parameters
    ----------
    model
        The layered earth. A list of models gives a list of banks, which share their frequencies
        and wavenumbers. That is quicker for models that are alike, and the banks then vary
        smoothly from one model to the next.
    depths_km, distances_km
        Source depths and epicentral distances, in any order.
    dt, npts
        The sampling interval in s, and the number of samples from the origin time.
    receiver_depth_km
        The depth of every receiver. It counts from the top of any water, and may lie in it.
    fmax
        The frequency in Hz up to which the gain is 1: by default 0.8 of the Nyquist frequency.
        The cost grows as its square.
    forces
        Whether to compute the response to single forces as well.
    gradients
        Whether the bank is also to give strain, stress, rotation and pressure. It is then 3.8 times
        as large.
    tolerance
        The relative L2 error of three components, from the velocity for a Gaussian source of
        σ = 1.5 dt to the acceleration for a step.
    threads
        By default, the cores that this process may use, at most ``OMP_NUM_THREADS``. The result
        does not depend on it.
    """
    settings: Any = {"dt": dt, "npts": npts, "fmax": fmax, "forces": forces, "tolerance": tolerance}
    first, *others = _checks.one_or_several("model", model, LayeredModel)
    geometry = Geometry.checked(first, depths_km, distances_km, receiver_depth_km)
    recipe = Recipe.checked(geometry, gradients=gradients, **settings)
    recipes = [recipe, *(recipe.in_model(other) for other in others)]
    banks = banks_in_memory(recipes, _machine.thread_count(threads))
    return banks[0] if isinstance(model, LayeredModel) else banks


def banks_in_memory(recipes: Sequence[Recipe], threads: int) -> list[Bank]:
    """The recipes differ only in their models."""
    plans = candidates(recipes)
    cheapest = next(plans)  # which is known before the trial takes any time
    _require_room(recipes, cheapest)
    announce_cost(recipes[0], cheapest, threads / len(recipes))
    plan = make_plan(recipes, itertools.chain([cheapest], plans), threads)
    _require_room(recipes, plan)

    with progress(TASK, announced=True) as report:
        spectra = engine.sum_for_each(
            [recipe.geometry for recipe in recipes],
            plan.timebase.omega,
            plan.quadrature,
            shortcuts=shortcuts(recipes, plan),
            forces=recipes[0].forces,
            gradients=recipes[0].gradients,
            threads=threads,
            report=report,
        )
    return [
        Bank(recipe, plan.timebase, MemoryStore(engine.require_finite(of_model)))
        for recipe, of_model in zip(recipes, spectra, strict=True)
    ]


def _require_room(recipes: Sequence[Recipe], plan: Plan) -> None:
    size = plan.spectrum_bytes * recipes[0].spectra * len(recipes)
    if len(recipes) > 1:
        _machine.require_memory(size, "these banks", "give fewer models at a time")
    _machine.require_memory(size, "this bank", "use build_bank, which keeps it on disk")
