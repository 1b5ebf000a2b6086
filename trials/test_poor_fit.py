"""Noise in place of the data is a poor fit, whatever its seed and however few the stations."""

import numpy as np
import pytest

from tests.support import drivers

WITH_STATIONS = (
    drivers.moment_tensor,
    drivers.subevents,
    drivers.cut_and_paste,
    drivers.finite_fault,
)


def passed_as_fits(run, **settings):
    results = (
        drivers.with_warnings(run, np.random.default_rng(seed), **settings)[0] for seed in range(10)
    )
    return [seed for seed, result in enumerate(results) if "poor-fit" not in result.concerns]


@pytest.mark.parametrize("run", drivers.THAT_CAN_TELL_NOISE, ids=lambda run: run.__name__)
def test_every_driver(run):
    assert passed_as_fits(run) == []


@pytest.mark.parametrize("stations", [1, 2, 3])
@pytest.mark.parametrize("run", WITH_STATIONS, ids=lambda run: run.__name__)
def test_few_stations(run, stations):
    assert passed_as_fits(run, stations=stations) == []
