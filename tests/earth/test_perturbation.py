import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seiscore as sc
from tests.support.common import CRUST, GARHWAL
from tests.support.hard_models import hard_model


def ratios(models, name, given=GARHWAL, rows=slice(None)):
    return np.log([getattr(x, name)[rows] / getattr(given, name)[rows] for x in models])


def test_replace_changes_only_what_it_names():
    faster = GARHWAL.replace(vs=1.02 * GARHWAL.vs)
    assert faster.vs == pytest.approx(1.02 * GARHWAL.vs)
    assert faster.replace(vs=GARHWAL.vs) == GARHWAL
    with pytest.raises(sc.InputError, match="'vz'"):
        GARHWAL.replace(vz=1)
    with pytest.raises(sc.InputError, match="vp must be above"):
        CRUST.replace(vs=CRUST.vp)


def test_the_errors_have_the_stated_sizes():
    models = GARHWAL.perturbed(400, error=0.03)
    assert ratios(models, "vp").std(axis=0) == pytest.approx(0.03, rel=0.05)
    assert ratios(models, "vs").std(axis=0) == pytest.approx(0.03, rel=0.05)
    assert ratios(models, "top_km", rows=slice(1, None)).std(axis=0) == pytest.approx(0.06, rel=0.1)
    assert (ratios(models, "vp") - ratios(models, "vs")).std() == pytest.approx(0.018, rel=0.1)


def test_a_seed_repeats_them():
    assert GARHWAL.perturbed(3, seed=4) == GARHWAL.perturbed(3, seed=4)
    assert GARHWAL.perturbed(3, seed=4) != GARHWAL.perturbed(3, seed=5)


def test_thin_layers_do_not_average_the_error_away():
    def error_of_vertical_time(layers):
        ones = np.ones(layers + 1)
        model = sc.LayeredModel(30 / layers * ones, 6 * ones, 3.5 * ones, 2.7 * ones)
        return ratios(model.perturbed(200), "vs", model)[:, :-1].mean(axis=1).std()

    assert error_of_vertical_time(60) == pytest.approx(error_of_vertical_time(6), rel=0.15)


@given(st.integers(0, 10_000), st.floats(0, 0.25))
def test_any_model_stays_a_model_with_its_water(seed, error):
    model = hard_model(np.random.default_rng(seed))
    for other in model.perturbed(4, error=error, seed=seed):
        assert np.all(np.diff(other.top_km) > 0)
        np.testing.assert_array_equal(other.vs == 0, model.vs == 0)
        np.testing.assert_array_equal(other.vp[model.vs == 0], model.vp[model.vs == 0])
