import numpy as np
import pytest

import seiscore as sc
from tests.support.common import CRUST, GARHWAL, TENSOR, error, pulse

DISTANCES, SETTINGS = [30, 120], {"dt": 1, "npts": 80}


def motion(bank):
    place = {"depth_km": 9, "distance_km": DISTANCES, "azimuth": 40}
    return bank.synthesize(TENSOR, **place, stf=pulse(1), quantity="velocity")


@pytest.mark.core
def test_each_bank_is_that_of_its_own_model():
    slow = CRUST.replace(vp=[1.8, 6.2], vs=[0.7, 3.6])
    models = [*GARHWAL.perturbed(2), slow, GARHWAL.flattened()]
    banks = sc.compute_greens(models, 9, DISTANCES, **SETTINGS)
    for model, bank in zip(models, banks, strict=True):
        alone = sc.compute_greens(model, 9, DISTANCES, tolerance=1e-5, **SETTINGS)
        assert bank.model == model
        assert error(motion(bank), motion(alone)) < 1e-3


def test_threads_do_not_change_them():
    one, three = (
        sc.compute_greens(GARHWAL.perturbed(4), 9, DISTANCES, threads=n, **SETTINGS) for n in (1, 3)
    )
    np.testing.assert_array_equal([motion(x) for x in one], [motion(x) for x in three])


def test_differences_by_the_model_converge_at_the_default_tolerance():
    def derivative(step, **settings):
        models = [GARHWAL.replace(vs=(1 + x) * GARHWAL.vs) for x in (-step, step)]
        below, above = sc.compute_greens(models, 9, DISTANCES, **SETTINGS, **settings)
        return (motion(above) - motion(below)) / (2 * step)

    assert error(derivative(3e-4), derivative(1e-5, tolerance=1e-7)) < 3e-3


def test_a_list_of_one_gives_a_list_and_an_empty_one_is_refused():
    assert [bank.model for bank in sc.compute_greens([CRUST], 9, 30, **SETTINGS)] == [CRUST]
    with pytest.raises(sc.InputError, match="model"):
        sc.compute_greens([], 9, 30, **SETTINGS)
