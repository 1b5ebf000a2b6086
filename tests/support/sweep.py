"""Random banks against the plain sum at the tightest setting, which takes no shortcut."""

import warnings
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


def gradient_errors_over_tolerance(seed, tolerances=(1e-2, 1e-3, 1e-5)):
    """The worst for strain, rotation and pressure, at any depth, the epicentre among them."""
    random = np.random.default_rng(seed)
    model = hard_model(random) if seed % 2 else random_model(random)
    source, fmax = (TENSOR, FORCE)[seed % 4 // 2], spread(random, 0.1, 4)
    npts, dt = int(random.choice([50, 120])), 0.4 / fmax
    reach = min(4 * slowest_speed(model, fmax), model.vs.max()) * npts * dt
    far = reach * spread(random, 0.05, 0.6)
    depths = ground_km(model) + far * spread(random, 0.003, 0.7, 2)
    depths = [z for z in depths if model.vs[model.top_km <= z][-1]] or [model.top_km[-1]]
    receiver = [ground_km(model), far * spread(random, 0.003, 0.7), 0.7 * ground_km(model)][
        seed % 3
    ]
    distances = np.append(0, far * random.uniform(0.01, 1, 3 if seed % 5 else 100))
    grid, quantities = (model, depths, distances), ["strain", "pressure"]
    if model.vs[model.top_km <= receiver][-1]:
        quantities.append("rotation")
    settings = {
        "dt": dt,
        "receiver_depth_km": receiver,
        "forces": source is FORCE,
        "gradients": True,
    }

    def readings(bank):
        place = {"depth_km": np.c_[depths], "distance_km": distances, "azimuth": 33}
        return [
            bank.synthesize(source, **place, stf=stf, quantity=name + rate)[..., :npts]
            for name in quantities
            for stf, rate in ((pulse(dt), ""), (pulse(dt), "-rate"), (None, "-rate"))
        ]

    with warnings.catch_warnings():  # the yardstick need not quite reach its own tolerance
        warnings.simplefilter("ignore", sc.SeiscoreWarning)
        exact = readings(plain_bank(*grid, npts=4 * npts // 3, tolerance=1e-8, **settings))
    banks = (sc.compute_greens(*grid, npts=npts, tolerance=x, **settings) for x in tolerances)
    return np.array([max(map(error, readings(bank), exact)) for bank in banks]) / tolerances
