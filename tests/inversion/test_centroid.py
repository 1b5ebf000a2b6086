import json
import multiprocessing
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from obspy.core.event import Event, Pick, WaveformStreamID
from scipy import optimize

import seiscore as sc
from seiscore.inversion.point.constraints import as_constraint
from seiscore.inversion.point.kernels import PAIRS
from seiscore.inversion.point.search import best_tensors
from seiscore.sources.tensor import double_couples
from tests.support.common import GARHWAL
from tests.support.regional import DEPTHS, ORIGIN, SOURCE, STF, at, bank, noisy, prepare, stream


def invert(records, depths=DEPTHS, earth=None, **options):
    return sc.inversion.moment_tensor(records, earth or bank(), depths, stf=STF, **options)


@pytest.mark.parametrize("earth", [None, GARHWAL])
def test_a_centroid_away_from_the_hypocentre(earth):
    records = prepare(stream((SOURCE, at(5, -4, 15, 1.7))), components="ZNE")
    times, offsets = np.arange(0, 5, 0.3), {"north_km": [0, 5, 10], "east_km": [-8, -4, 0, 4]}
    result = invert(records, earth=earth, centroid_times=times, max_shift=0, **offsets)
    expected = at(5, -4, 15, 1.7)
    assert (result.depth_km, result.centroid_time) == (15, pytest.approx(1.7 + 1))
    assert result.centroid.longitude == pytest.approx(expected.longitude)
    assert result.tensor.ned == pytest.approx(SOURCE.ned, abs=5e-3 * SOURCE.moment)
    grid = result.grid
    assert grid.correlation.shape == grid.clvd.shape == (3, 4, 5, 17)
    assert grid.correlation[1, 1, 3, 9] ** 2 == pytest.approx(result.variance_reduction, abs=1e-4)
    assert grid.double_couple[1, 1, 3, 9] > 0.99
    assert grid.rms.argmin() == grid.correlation.argmax()


def test_a_node_of_the_grid_is_what_its_own_inversion_gives():
    records, options = prepare(), {"max_shift": 0, "reweight": False, "bootstrap": 0}
    grid = invert(records, centroid_times=[0, 1, 2.5], **options).grid
    with pytest.warns(sc.SeiscoreWarning, match="much better"):
        alone = invert(records, 18, centroid_times=2.5, **options)
    fits = [fit for station in alone.stations for fit in station.records]
    squares = [np.mean((fit.record.data - fit.synthetic) ** 2) for fit in fits]
    rms = np.sqrt(np.average(squares, weights=[fit.weight for fit in fits]))
    assert grid.rms[0, 0, -1, -1] == pytest.approx(rms, rel=1e-3)
    assert grid.tensors[0, 0, -1, -1] == pytest.approx(alone.tensor.ned, abs=1e-3 * SOURCE.moment)


def test_with_free_shifts_the_centroid_time_is_what_they_have_in_common():
    records = prepare(stream((SOURCE, at(time=2)), delays={"*.S1.*": 0.5, "*.S2.*": -0.5}))
    result = invert(records, centroid_times=np.arange(0, 5.1, 0.5), max_shift=1.5)
    assert result.centroid_time == 2 + 1
    assert [station.shift for station in result.stations[:4]] == [0, 0.5, -0.5, 0]


@given(st.integers(0, 1000))
def test_no_double_couple_nearby_fits_better(seed):
    random = np.random.default_rng(seed)
    greens, data = random.normal(size=(6, 12)), random.normal(size=12)
    products = np.append((greens @ greens.T)[PAIRS], greens @ data)[None]
    (tensor,), (explained,) = best_tensors(products, as_constraint("double-couple"))
    found = sc.MomentTensor(*tensor)
    assert found.shares.double_couple == pytest.approx(1)
    assert explained == pytest.approx(data @ data - np.sum((data - tensor @ greens) ** 2))
    other = optimize.least_squares(
        lambda x: data - x[3] * double_couples(*x[:3]) @ greens, [*found.planes[0], found.moment]
    )
    assert data @ data - 2 * other.cost < explained * (1 + 1e-4)


def test_each_constraint_fits_less_than_the_one_before():
    source = sc.MomentTensor(*SOURCE.ned + 1e15 * np.array([4, 1, 1, 0, 0, 0]))
    records, fixed = prepare(stream((source, ORIGIN))), sc.MomentTensor.from_sdr(120, 50, 50, 1)
    constraints = "full", "deviatoric", "double-couple", fixed
    with pytest.warns(sc.SeiscoreWarning, match="16% isotropic"):
        results = [invert(records, 12, constraint=c, reweight=False) for c in constraints]
    assert np.all(np.diff([result.variance_reduction for result in results]) < -1e-4)
    assert results[2].tensor.shares.double_couple == pytest.approx(1)
    assert results[3].tensor.kagan_angle(fixed) < 1e-4
    assert results[3].mw == pytest.approx(source.mw, abs=0.1)
    with pytest.raises(sc.InputError, match="sign reversed"):
        invert(records, 12, constraint=sc.MomentTensor(*-source.ned), max_shift=0)


@pytest.mark.parametrize("kind", ["seconds", "event"])
def test_picks_align_stations_whose_clocks_are_wrong(kind):
    errors = {"S0": 4.0, "S3": -3.0}
    records = prepare(stream(delays={f"*.{code}.*": x for code, x in errors.items()}))
    picks = {
        r.station.code: errors[r.station.code]
        + float(sc.travel_time(GARHWAL, "P", depth_km=12, distance_km=r.distance_km).time)
        for r in records
        if r.station.code in errors
    }
    if kind == "event":
        rows = [
            (code, t + late, phase)
            for code, t in picks.items()
            for phase, late in [("S", 9), ("P", 0)]
        ]
        picks = Event(
            picks=[
                Pick(
                    time=ORIGIN.time + t, waveform_id=WaveformStreamID("XX", code), phase_hint=phase
                )
                for code, t, phase in rows
            ]
        )
    result = invert(records, picks=picks, max_shift=0)
    assert result.variance_reduction > 0.999
    assert [station.shift for station in result.stations[:4]] == pytest.approx(
        [4, 0, 0, -3], abs=1e-5
    )


def test_reweighting_finds_a_reversed_channel():
    recorded = stream()
    recorded.select(station="S4", component="T")[0].data *= -1
    records = noisy(prepare(recorded), 0.1, np.random.default_rng(0))
    plain, robust = (invert(records, weights="equal", reweight=flag) for flag in (False, True))
    assert abs(robust.mw - SOURCE.mw) < 0.005 < 0.02 < abs(plain.mw - SOURCE.mw)
    fits = [fit for station in robust.stations for fit in station.records]
    assert min(fits, key=lambda fit: fit.weight).record.id == "XX.S4..LXT"


def test_the_intervals_hold_a_source_between_depths_in_clean_data():
    clean, random = prepare(stream((SOURCE, at(depth_km=10.9)))), np.random.default_rng(3)
    for seed in range(5):
        result = invert(noisy(clean, 0.02, random), earth_error=0, seed=seed)
        spread = result.uncertainty
        assert spread.mw[0] <= SOURCE.mw <= spread.mw[1] < spread.mw[0] + 0.05
        assert spread.depth_km[0] <= 10.9 <= spread.depth_km[1]
        assert result.tensor.kagan_angle(SOURCE) <= spread.kagan_angle


@pytest.mark.parametrize(("late", "message"), [(2.8, "at their limit"), (8, "much better")])
def test_a_wrong_origin_time_warns(late, message):
    with pytest.warns(sc.SeiscoreWarning, match=message):
        invert(prepare(stream((SOURCE, at(time=late)))), 12, bootstrap=0)


def test_the_bootstrap_follows_its_seed_and_not_the_threads():
    records = noisy(prepare(), 0.5, np.random.default_rng(1))
    first, same, other = (
        invert(records, seed=seed, threads=threads).to_dict()
        for seed, threads in [(1, 1), (1, 2), (2, 2)]
    )
    assert json.loads(json.dumps(first, allow_nan=False)) == same
    assert first["uncertainty"] != other["uncertainty"]


def _mw(_):
    return invert(prepare(), threads=2).mw


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_can_search_after_its_parent():
    expected = _mw(0)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(_mw, [0]).get(60) == expected


def test_warnings_of_edges_and_of_one_station():
    with pytest.warns(sc.SeiscoreWarning, match="1.25 s, is at the end of centroid_times"):
        invert(prepare(), centroid_times=[1.25, 2, 3], max_shift=0, bootstrap=0)
    with pytest.warns(sc.SeiscoreWarning, match="gap is 360°"):
        result = invert(prepare(stream()[:3]), constraint="double-couple")
    assert result.uncertainty is None
    assert result.tensor.kagan_angle(SOURCE) < 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"constraint": "dc"}, "'double-couple'"),
        ({"centroid_times": [0, 1e4]}, "past the records"),
        ({"picks": {"S1": 300}}, "check the pick"),
        ({"picks": {"S1": "soon"}}, "give a time"),
        ({"picks": []}, "no pick"),
        ({"shifts": {"S1.Z": 1}}, "whole stations"),
        ({"north_km": [0, 40]}, "station XX.S0"),
        ({"bootstrap": -1}, "bootstrap is -1"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(sc.InputError, match=message):
        invert(prepare(), **options)


@pytest.mark.filterwarnings("ignore::seiscore.SeiscoreWarning")
@pytest.mark.parametrize(
    ("depths", "side", "text"), [([15, 16, 17], 0, "at most 15"), ([6, 7, 8], 1, "at least 7")]
)
def test_an_interval_that_the_grid_cuts_off_is_open(depths, side, text):
    result = invert(prepare(), depths, earth_error=0)
    assert np.isinf(result.interval("depth_km")).tolist() == [side == 0, side == 1]
    assert result.to_dict()["intervals"]["depth_km"][side] is None
    assert text in str(result)


@pytest.mark.parametrize("name", ["north_km", "east_km"])
def test_an_offset_cannot_wrap_round_the_earth(name):
    with pytest.raises(sc.InputError, match=rf"{name}\[0\] is 40008"):
        invert(prepare(), **{name: [40008]})


def test_teleseismic_records_are_a_concern():
    with pytest.warns(sc.SeiscoreWarning, match="use body_waves"):
        assert "approximation" in invert(replace(prepare(), phase="P"), bootstrap=0).concerns
