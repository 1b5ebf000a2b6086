"""In 100 hard models, whatever is sampled is as good as the manual says, or else it warns."""

import warnings

import numpy as np
import pytest

import seiscore as sc
from tests.support import hard_models, qssp

LIMITS = {
    hard_models.random_grid_error: 0.01,
    hard_models.random_gradient_grid_error: 0.01,
    hard_models.random_rupture_error: 0.03,
    hard_models.random_static_error: 0.01,
    hard_models.random_flattening_error: 0.02,
    hard_models.random_tolerance_error: 1e-3,
}


@pytest.mark.parametrize("measure", LIMITS, ids=lambda measure: measure.__name__)
def test_against_a_much_finer_version(measure):
    errors, warned = {}, []
    for seed in range(1000, 1100):
        random = np.random.default_rng(seed)
        with warnings.catch_warnings():
            # Both versions share the error of P and SV on a sphere, so that warning is no excuse.
            warnings.filterwarnings("ignore", "flattening is not exact")
            try:
                errors[seed] = measure(random, hard_models.hard_model(random))
            except sc.SeiscoreWarning as warning:
                warned.append(f"{seed}: {warning}")
    values = list(errors.values())
    print(f"median {np.median(values):.3%}, worst {max(values):.3%}; warned: {warned}")
    assert {seed: error for seed, error in errors.items() if not error < LIMITS[measure]} == {}
    assert len(warned) <= 5


@pytest.mark.parametrize("depth", [25, 500])
def test_flattening_against_a_true_sphere(depth):
    qssp.check_sphere(depth, slice(None), 240)
