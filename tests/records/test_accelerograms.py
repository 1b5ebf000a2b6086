import numpy as np
import obspy
import pytest
from scipy.integrate import cumulative_simpson

import seiscore as sc

TIME = np.arange(0, 40, 0.01)
SETTINGS = {"band": (0.1, 10), "units": "cm/s**2"}


def wavelet(time):
    return 0.02 * np.exp(-(((time - 15) / 2) ** 2)) * np.sin(2 * np.pi * (time - 15))


@pytest.fixture
def trace():
    """With an offset and a drift that would integrate to metres."""
    step = 1e-4
    acceleration = (wavelet(TIME + step) - 2 * wavelet(TIME) + wavelet(TIME - step)) / step**2
    return obspy.Trace(100 * acceleration + 3 + 0.05 * TIME, {"delta": 0.01})


def test_displacement_without_drift(trace):
    before = trace.copy()
    found = sc.records.process_accelerogram(trace, **SETTINGS, quantity="displacement")
    time = found.times() + (found.stats.starttime - trace.stats.starttime)
    assert time[0] < -50 and time[-1] > 90
    np.testing.assert_allclose(found.data, wavelet(time), atol=2e-5)
    assert trace == before


@pytest.mark.parametrize("zerophase", [True, False])
def test_with_its_pads_the_acceleration_integrates_to_the_velocity(trace, zerophase):
    trace.data += np.random.default_rng(0).normal(0, 1, len(TIME))
    (acceleration,), (velocity,) = (
        sc.records.process_accelerogram(
            obspy.Stream([trace]), **SETTINGS, quantity=q, zerophase=zerophase
        )
        for q in ("acceleration", "velocity")
    )
    integral = cumulative_simpson(acceleration.data, dx=0.01, initial=0)
    assert np.abs(integral - velocity.data).max() < 1e-3 * np.abs(velocity.data).max()


@pytest.mark.parametrize(
    ("change", "message"), [({"units": "m/s"}, "acceleration"), ({"band": (0, 1)}, "drifts")]
)
def test_bad_settings(trace, change, message):
    with pytest.raises(sc.InputError, match=message):
        sc.records.process_accelerogram(trace, **SETTINGS | change)


def test_units_that_contradict_the_header(trace):
    trace.stats.units = "m/s**2"
    with pytest.raises(sc.InputError, match=r"is in m/s\*\*2"):
        sc.records.process_accelerogram(trace, **SETTINGS)
