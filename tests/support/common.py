"""What many tests share."""

import json
import runpy
import sys
from pathlib import Path
from unittest import mock

import numpy as np

import seiscore as sc
from seiscore._units import QUANTITIES

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"

GARHWAL = sc.named_model("garhwal")
CRUST = sc.LayeredModel([3, 0], [4.5, 6.2], [2.6, 3.6], [2.4, 2.8])
HALF_SPACE = sc.LayeredModel([0], [6.0], [3.5], [2.7])
TENSOR = sc.MomentTensor.from_ned(7e14, -11e14, 6e14, 5e14, -8e14, 3e14)
FORCE = sc.Force(4e9, -7e9, 1e10)


def error(found, expected):
    """The relative L2 error over components and samples, at the worst point."""
    axes = (-2, -1)
    return np.max(np.linalg.norm(found - expected, axis=axes) / np.linalg.norm(expected, axis=axes))


def pulse(dt):
    """The source for which the tolerance is defined."""
    return sc.Gaussian(1.5 * dt, 10 * dt)


def seismogram(
    model, source, depth, distance, azimuth=33, *, stf=pulse, quantity="velocity", **settings
):
    """Compute a bank for these depths and distances, and synthesize at each pair of them."""
    settings = {
        "forces": isinstance(source, sc.Force),
        "gradients": quantity not in QUANTITIES,
    } | settings
    bank = sc.compute_greens(model, depth, distance, **settings)
    return bank.synthesize(
        source,
        depth_km=np.reshape(depth, np.shape(depth) + (1,) * np.ndim(distance)),
        distance_km=distance,
        azimuth=azimuth,
        stf=pulse(bank.dt) if stf is pulse else stf,
        quantity=quantity,
    )


def random_model(random, elastic=False):
    layers = random.integers(2, 6)
    vs = random.uniform(1.5, 4.5, layers)
    if random.random() < 0.6:
        vs.sort()
    qs = np.exp(random.uniform(np.log(20), np.log(1000), layers))
    return sc.LayeredModel(
        random.uniform(0.3, 6, layers),
        vs * random.uniform(1.55, 2.1, layers),
        vs,
        random.uniform(2.0, 3.3, layers),
        *(() if elastic or random.random() < 0.3 else (2 * qs, qs)),
        attenuation=str(random.choice(["kjartansson", "futterman"])),
    )


def run_example(name, *folders, seed=None):
    """Run a script of examples/, whose last argument is its output, and return result.json."""
    arguments = folders if seed is None else [*folders, seed]
    with mock.patch.object(sys, "argv", [name, *map(str, arguments)]):
        runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")
    assert list(folders[-1].glob("*.png"))
    return json.loads((folders[-1] / "result.json").read_text())
