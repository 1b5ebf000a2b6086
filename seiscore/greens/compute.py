"""Banks in memory."""

from numpy.typing import ArrayLike

from seiscore import _machine
from seiscore._progress import progress
from seiscore.earth.model import LayeredModel
from seiscore.greens import engine
from seiscore.greens.bank import Bank
from seiscore.greens.cost import TASK, announce_cost
from seiscore.greens.plan import Plan, candidates, make_plan
from seiscore.greens.recipe import Geometry, Recipe
from seiscore.greens.synthesis import MemoryStore


def compute_greens(
    model: LayeredModel,
    depths_km: ArrayLike,
    distances_km: ArrayLike,
    *,
    dt: float,
    npts: int,
    receiver_depth_km: float = 0,
    fmax: float | None = None,
    forces: bool = False,
    tolerance: float = 1e-3,
    threads: int | None = None,
) -> Bank:
    """Compute the Green's functions for every pair of depth and distance, in memory.

    Parameters
    ----------
    model
        The layered earth.
    depths_km, distances_km
        Source depths and epicentral distances, in any order.
    dt, npts
        The sampling interval in s, and the number of samples from the origin time.
    receiver_depth_km
        The depth of every receiver. In a model with water, at or below the sea bed.
    fmax
        The frequency in Hz up to which the gain is 1: by default 0.8 of the Nyquist frequency.
        The cost grows as its square.
    forces
        Whether to compute the response to single forces as well.
    tolerance
        The relative L2 error of three components, from the velocity for a Gaussian source of
        σ = 1.5 dt to the acceleration for a step.
    threads
        By default, the cores that this process may use, at most ``OMP_NUM_THREADS``. The result
        does not depend on it.
    """
    geometry = Geometry.checked(model, depths_km, distances_km, receiver_depth_km)
    recipe = Recipe.checked(
        geometry, dt=dt, npts=npts, fmax=fmax, forces=forces, tolerance=tolerance
    )
    return bank_in_memory(recipe, _machine.thread_count(threads))


def bank_in_memory(recipe: Recipe, threads: int) -> Bank:
    cheapest = next(candidates(recipe))  # which is known before the trial takes any time
    _require_room(recipe, cheapest)
    announce_cost(recipe, cheapest, threads)
    plan = make_plan(recipe, threads)
    _require_room(recipe, plan)

    with progress(TASK, announced=True) as report:
        spectra = engine.sum_wavenumbers(
            recipe.geometry,
            plan.timebase.omega,
            plan.quadrature,
            forces=recipe.forces,
            threads=threads,
            report=report,
        )
    return Bank(recipe, plan.timebase, MemoryStore(engine.require_finite(spectra)))


def _require_room(recipe: Recipe, plan: Plan) -> None:
    size = plan.spectrum_bytes * recipe.spectra
    _machine.require_memory(size, "this bank", "use build_bank, which keeps it on disk")
