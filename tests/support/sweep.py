"""Random banks against the plain sum at the tightest setting, which takes no shortcut."""

from unittest import mock

import numpy as np

import seiscore as sc
from seiscore.greens import compute, engine, plan
from seiscore.greens.resolution import slowest_speed
from tests.support.common import FORCE, TENSOR, error, pulse, random_model
from tests.support.hard_models import ground_km, hard_model, spread


def plain_bank(*arguments, **settings):
    none = mock.Mock(return_value=engine.Shortcuts())
    with mock.patch.object(compute, "shortcuts", none), mock.patch.object(plan, "shortcuts", none):
        return sc.compute_greens(*arguments, **settings)


def errors_over_tolerance(seed, tolerances=(1e-2, 1e-3, 1e-4, 1e-5)):
    """Every other model is a hard one, and two in three have enough distances for coarse grids."""
    random = np.random.default_rng(seed)
    model = hard_model(random) if seed % 2 else random_model(random)
    source, fmax = (TENSOR, FORCE)[seed % 4 // 2], spread(random, 0.1, 4)
    npts, dt = int(random.choice([60, 150, 300])), 0.4 / fmax
    far = (
        min(4 * slowest_speed(model, fmax), model.vs.max()) * npts * dt * spread(random, 0.05, 0.7)
    )
    depths = ground_km(model) + far * spread(random, 0.003, 0.5, 2)
    depths = [z for z in depths if model.vs[model.top_km <= z][-1]] or [model.top_km[-1]]
    distances = far * random.uniform(0.01, 1, 100 if seed % 3 else 3)
    grid = model, depths, distances
    settings = {"dt": dt, "receiver_depth_km": ground_km(model), "forces": source is FORCE}

    def motions(bank):
        place = {"depth_km": np.c_[depths], "distance_km": distances, "azimuth": 33}
        kinds = (pulse(dt), "velocity"), (None, "velocity"), (None, "acceleration")
        return [bank.synthesize(source, **place, stf=s, quantity=q)[..., :npts] for s, q in kinds]

    exact = motions(plain_bank(*grid, npts=4 * npts // 3, tolerance=1e-8, **settings))
    banks = (sc.compute_greens(*grid, npts=npts, tolerance=x, **settings) for x in tolerances)
    return np.array([max(map(error, motions(bank), exact)) for bank in banks]) / tolerances
