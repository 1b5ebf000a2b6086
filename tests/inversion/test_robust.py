"""Weights that follow the misfit, and what settles that which the data leave open."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seiscore as sc
from seiscore.inversion.core.robust import Reweighting
from seiscore.inversion.core.terms import WaveformTerm
from seiscore.records.core.prepared import with_records
from tests.inversion import test_body_waves as teleseismic
from tests.support import spoilt
from tests.support.common import GARHWAL
from tests.support.regional import (
    DEPTHS,
    ORIGIN,
    SOURCE,
    STATIONS,
    STF,
    bank,
    noisy,
    prepare,
    stream,
)

quiet = pytest.mark.filterwarnings("ignore::seiscore.SeiscoreWarning")
GAINS = {"XX.S1..LXT": -1, "XX.S4..LXZ": 10, "XX.S7..LXR": -30}


def with_gains(records, gains):
    return with_records(records, [replace(r, data=gains.get(r.id, 1) * r.data) for r in records])


def doctored(band=(0.03, 0.1)):
    return with_gains(noisy(prepare(band=band), 0.1, np.random.default_rng(0)), GAINS)


@given(st.integers(0, 1000), st.sampled_from([None, list("aab" * 10)]))
def test_the_weights_are_the_slopes_of_the_loss(seed, kinds):
    """So that least squares with them lowers it."""
    reweighting = Reweighting(WAVEFORMS, kinds, {"b": 0.25})
    misfits = reweighting.energies * np.random.default_rng(seed).uniform(0.01, 3, 30)
    raised = misfits * (1 + 1e-6 * np.eye(30))
    base, *losses = reweighting.loss(np.vstack([misfits, raised]))
    slopes = (losses - base) / (1e-6 * misfits)
    expected = reweighting.weights(misfits) / reweighting.variance(misfits)
    assert slopes == pytest.approx(expected, rel=1e-4)


WAVEFORMS = WaveformTerm.gather(prepare()).waveforms
METHODS = {
    "moment_tensor": lambda **more: sc.inversion.moment_tensor(
        doctored(), bank(), DEPTHS, stf=STF, bootstrap=0, **more
    ),
    "subevents": lambda **more: sc.inversion.subevents(
        doctored(), bank(), DEPTHS, stf=STF, centroid_times=range(-2, 5), **more
    ),
    "cut_and_paste": lambda **more: sc.inversion.cut_and_paste(
        doctored((0.06, 0.2)), doctored(), bank(), DEPTHS, stf=STF, bootstrap=0, **more
    ),
}


@quiet
@pytest.mark.parametrize("method", METHODS)
def test_wrong_gains_lose_their_weight_and_are_named(method):
    robust, plain = METHODS[method](), METHODS[method](reweight=False)
    limit = 2 if method == "cut_and_paste" else 1.5  # the noise alone turns that by 1.3°
    assert robust.tensor.kagan_angle(SOURCE) < limit < 15 < plain.tensor.kagan_angle(SOURCE)
    assert robust.mw == pytest.approx(SOURCE.mw, abs=0.01)
    named = {name.split()[0] for name, flag in robust.flagged.items() if "of its weight" in flag}
    assert set(GAINS) <= named
    assert len(named) <= len(GAINS) + 2
    assert "robust weight" in str(robust)
    assert (robust.concerns, plain.flagged) == ({}, {})


@quiet
def test_wrong_gains_among_body_waves():
    gains = {".S1..BHZ": -3, ".S5..BHZ": 10, ".S3..BHT": 10}
    groups = [
        with_gains(each, gains) for each in teleseismic.both((teleseismic.FIRST, 15, 0, 0, 8))
    ]
    robust, plain = (
        sc.inversion.body_waves(
            groups, teleseismic.MODEL, 15, duration=12, bootstrap=0, reweight=flag
        )
        for flag in (True, False)
    )
    errors = [result.tensor.kagan_angle(teleseismic.FIRST) for result in (robust, plain)]
    assert errors[0] < 0.5 < 5 < errors[1]
    assert set(robust.flagged) == set(gains)


@quiet
def test_a_twin_with_a_wrong_earth_and_every_kind_of_fault():
    twin = spoilt.twin(0)
    records = spoilt.prepare(twin, spoilt.spoil(twin.stream, np.random.default_rng(0)))
    result = sc.inversion.moment_tensor(records, GARHWAL, spoilt.DEPTHS, stf=spoilt.STF)
    assert result.tensor.kagan_angle(twin.source) < 7


def test_love_waves_have_their_own_shift():
    records = prepare(stream(delays={"*T": 1, "*.S1..*[ZR]": -0.5}))
    result = sc.inversion.moment_tensor(records, bank(), DEPTHS, stf=STF, bootstrap=0)
    assert [fit.shift for fit in result.stations[1].records] == [-0.5, -0.5, 1]
    assert (result.stations[1].shift, result.variance_reduction) == (
        -0.5,
        pytest.approx(1, abs=1e-3),
    )
    for settings in {"love_shift": False}, {"reweight": False}:
        result = sc.inversion.moment_tensor(records, bank(), 12, stf=STF, bootstrap=0, **settings)
        assert all(fit.shift == s.shift for s in result.stations for fit in s.records)


@quiet
def test_a_wrong_depth_of_the_origin_does_not_hold_the_solution():
    placeholder = replace(ORIGIN, depth_km=0)
    settings = {"band": (0.03, 0.1), "dt": 1, "window": (0, 100), "units": "m/s", "min_snr": 0}
    records = noisy(
        sc.records.prepare(stream(), None, placeholder, **settings), 0.5, np.random.default_rng(0)
    )
    assert sc.inversion.moment_tensor(records, bank(), DEPTHS, stf=STF, bootstrap=0).depth_km == 12


@pytest.fixture(scope="module")
def explosion():
    """At 0.7 km in an earth that is a little faster, with a double couple of a third its size."""
    source = sc.MomentTensor(*3e16 * np.array([1, 1, 1, 0, 0, 0]) + SOURCE.ned)
    origin = replace(ORIGIN, depth_km=0.7)
    earth = sc.LayeredModel(
        GARHWAL.thickness_km,
        1.02 * GARHWAL.vp,
        1.03 * GARHWAL.vs,
        GARHWAL.density,
        GARHWAL.qp,
        GARHWAL.qs,
    )
    greens = sc.compute_greens(
        earth, *sc.plan_grid(earth, (0.7, 0.7), (55, 130), fmax=0.2), dt=2, npts=120
    )
    recorded = greens.seismograms(source, origin, STATIONS, stf=sc.Triangle(8), quantity="velocity")
    recorded.trim(origin.time - 60, pad=True, fill_value=0)
    records = sc.records.prepare(recorded, None, origin, band=(0.02, 0.05), dt=2, units="m/s")
    return source, noisy(records, 0.3, np.random.default_rng(0))


@quiet
def test_the_full_tensor_of_a_shallow_source_is_stable(explosion):
    source, records = explosion
    damped, plain = (
        sc.inversion.moment_tensor(
            records, GARHWAL, 0.5, stf=sc.Triangle(8), constraint="full", reweight=flag
        )
        for flag in (True, False)
    )
    assert damped.tensor.shares.isotropic > 0.5
    assert damped.mw == pytest.approx(source.mw, abs=0.3)
    spreads = [np.std([t.ned[4:] for t in r.uncertainty.tensors], axis=0) for r in (damped, plain)]
    assert np.all(spreads[0] < spreads[1] / 3)


@quiet
def test_a_depth_that_the_data_leave_open_has_a_wide_interval(explosion):
    result = sc.inversion.moment_tensor(
        explosion[1], GARHWAL, [0.5, 0.8, 1.1, 1.3], stf=sc.Triangle(8), constraint="full"
    )
    assert np.ptp(result.interval("depth_km")) > 0.4


def test_a_deviatoric_tensor_of_an_explosion_is_a_concern(explosion):
    with pytest.warns(sc.SeiscoreWarning):
        result = sc.inversion.moment_tensor(explosion[1], GARHWAL, [0.5, 1], stf=sc.Triangle(8))
    assert "explosion" in result.concerns["isotropic"]
