import dataclasses
import json

import numpy as np
import pytest

import seiscore as sc
from tests.support.common import GARHWAL
from tests.support.recordings import SOURCE, prepare, velocity

STF = sc.Gaussian(2, 0)


@pytest.fixture(scope="module")
def records():
    return prepare(velocity())


def invert(records, earth=GARHWAL, depths=(9, 12, 15), **options):
    return sc.inversion.moment_tensor(records, earth, depths, stf=STF, **options)


@pytest.mark.parametrize(("components", "quantity"), [("ZRT", "displacement"), ("ZNE", "velocity")])
def test_a_known_source(components, quantity):
    result = invert(prepare(velocity(), components=components, quantity=quantity))
    assert result.depth_km == 12
    assert result.variance_reduction > 0.9999
    assert result.tensor.ned == pytest.approx(SOURCE.ned, abs=2e-3 * SOURCE.moment)


def test_only_a_full_tensor_has_an_isotropic_part():
    source = sc.MomentTensor(*SOURCE.ned + 1e16 * np.array([1, 1, 1, 0, 0, 0]))
    full = invert(prepare(velocity(source)), constraint="full")
    with pytest.warns(sc.SeiscoreWarning, match="33% isotropic, with the sign of an explosion"):
        deviatoric = invert(prepare(velocity(source)))
    assert list(deviatoric.concerns) == ["isotropic"]
    assert full.tensor.ned == pytest.approx(source.ned, abs=5e-3 * source.moment)
    assert deviatoric.tensor.shares.isotropic < 1e-12
    assert deviatoric.variance_reduction < full.variance_reduction


def test_clock_errors_become_shifts():
    stream, delays = velocity(), {"0012": 2, "NA": -1.5, "C": 0.25, "D$_": 0}
    for trace in stream:
        trace.stats.starttime += delays[trace.stats.station]
    result = invert(prepare(stream), max_shift=2.5)
    assert [station.shift for station in result.stations] == list(delays.values())
    assert result.tensor.kagan_angle(SOURCE) < 0.5
    assert (
        invert(prepare(stream), max_shift=0, reweight=False).variance_reduction
        < 0.9
        < 0.9999
        < result.variance_reduction
    )


def test_a_weight_of_zero_leaves_a_flipped_station_out():
    stream = velocity()
    for trace in stream.select(station="C"):
        trace.data *= -1
    records = prepare(stream)
    with pytest.warns(sc.SeiscoreWarning, match="at their limit"):
        assert invert(records, reweight=False, bootstrap=0).variance_reduction < 0.7
    result = invert(records, weights={"XX.C": 0, "NA": 2}, reweight=False)
    assert result.variance_reduction > 0.9999
    assert [station.weight for station in result.stations] == [1, 2, 1]
    assert set(result.left_out) == {f"XX.C..BH{c}" for c in "ZRT"}


def test_the_variance_reduction_is_that_of_the_waveforms(records):
    result = invert(records, depths=20)
    pairs = [
        (fit.weight, fit.record.data, fit.synthetic) for s in result.stations for fit in s.records
    ]
    expected = 1 - sum(w * np.sum((d - s) ** 2) for w, d, s in pairs) / sum(
        w * d @ d for w, d, _ in pairs
    )
    assert result.variance_reduction == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore:the variance reduction is only:seiscore.SeiscoreWarning")
def test_the_error_of_mw_is_that_of_repeated_trials():
    random, results = np.random.default_rng(0), []
    for _ in range(25):
        stream = velocity()
        for trace in stream:
            trace.data += random.normal(0, 3e-5, len(trace))
        results.append(
            invert(
                prepare(stream, quantity="velocity", min_snr=0),
                depths=12,
                weights="equal",
                bootstrap=0,
                earth_error=0,
            )
        )
    spread = np.std([result.mw for result in results])
    assert 0.6 < np.mean([result.mw_error for result in results]) / spread < 1.6


def test_a_second_run_computes_nothing_in_the_given_earth(records, engine_calls):
    first = invert(records, earth_error=0)
    assert engine_calls
    engine_calls.clear()
    assert invert(records, earth_error=0).to_dict() == first.to_dict()
    assert not engine_calls


def test_a_bank_in_place_of_a_model(records):
    grid = sc.plan_grid(GARHWAL, (9, 15), (55, 115), fmax=0.25)
    bank = sc.compute_greens(GARHWAL, *grid, dt=1.5, npts=110, fmax=0.25)
    assert invert(records, bank).tensor.ned == pytest.approx(SOURCE.ned, abs=5e-3 * SOURCE.moment)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fmax": 0.08}, "fmax is 0.08 Hz"),
        ({"npts": 100}, "the bank to 99 s"),
        ({"distances_km": [60, 75, 90]}, "station XX.D"),
        ({"depths_km": 12}, "depth_km is 9, outside"),
    ],
)
def test_a_bank_that_cannot_serve(records, change, message):
    settings = {"depths_km": [9, 12, 15], "distances_km": [60, 75, 90, 110], "dt": 1, "npts": 130}
    with pytest.raises(sc.InputError, match=message):
        invert(records, sc.compute_greens(GARHWAL, **settings | change))


def test_too_few_records():
    with pytest.raises(sc.InputError, match="determine only 3 of the 5 parts"):
        invert(prepare(velocity()[:1]))


def test_a_best_depth_at_the_end_warns(records):
    with pytest.warns(sc.SeiscoreWarning, match="12 km, is at the end"):
        invert(records, depths=[6, 8, 10, 12])


def test_an_unknown_station_in_the_weights(records):
    with pytest.raises(sc.InputError, match="weights names 'Q'"):
        invert(records, weights={"Q": 2})


def test_the_result_is_frozen_and_reports_itself(records):
    result = invert(records)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.depth_km = 3
    assert "40/55/-70" in str(result)
    entries = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert entries["planes"][0] == pytest.approx([40, 55, -70], abs=0.3)
    assert [fit["depth_km"] for fit in entries["depths"]] == [9, 12, 15]


@pytest.mark.parametrize("quantity", ["displacement", "velocity"])
def test_stations_so_near_that_waves_arrive_within_a_sample_of_the_bank(quantity):
    origin, stf = sc.Origin(0, 0, 3), sc.Gaussian(0.3, 1.5)
    stations = [
        sc.Station(str(n), *place) for n, place in enumerate([(0.04, 0), (0, 0.06), (-0.05, -0.05)])
    ]
    grid = sc.plan_grid(GARHWAL, (3, 3), (4, 8), fmax=2)
    bank = sc.compute_greens(GARHWAL, *grid, dt=0.2, npts=1500)
    stream = bank.seismograms(SOURCE, origin, stations, stf=stf)
    stream.trim(origin.time - 100, pad=True, fill_value=0)
    records = sc.records.prepare(
        stream, stations, origin, band=(0.02, 0.05), dt=1, units="m", quantity=quantity
    )
    with pytest.warns(sc.SeiscoreWarning, match="condition number"):
        result = sc.inversion.moment_tensor(records, GARHWAL, stf=stf, max_shift=0)
    assert result.tensor.ned == pytest.approx(SOURCE.ned, abs=3e-3 * SOURCE.moment)
