"""Frequency-time analysis of wave trains whose group velocity is known in closed form."""

import json

import numpy as np
import obspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from obspy.io.sac import SACTrace

import seiscore as sc
from tests.support.wave_trains import ZERO, group_velocity, trace, train

PERIODS = np.geomspace(8, 50, 20)
FEW = [15.0, 20.0]
CLEAN = train(1500)


def measure(stream, periods=PERIODS, **options):
    return sc.records.measure_group_velocity(stream, periods, **{"origin": ZERO} | options)


def miss(result, **speeds):
    return np.abs(result.curve.velocity - group_velocity(result.curve.periods, **speeds)).max()


def noise(seed, size=1.0):
    return size * np.random.default_rng(seed).normal(size=len(CLEAN))


@pytest.mark.parametrize("slope", [-4, 4])
def test_a_sloping_spectrum_does_not_bias_the_curve(slope):
    # At the filters' own periods, the error would be above 0.02 km/s.
    result = measure(trace(train(1500, lambda period: (period / 20) ** slope), 1500), PERIODS[::-1])
    assert result.curve.periods.tolist() == PERIODS.tolist()
    assert miss(result) < 0.007
    assert result.velocities[result.image.argmax(axis=1)] == pytest.approx(
        result.curve.velocity, rel=0.003
    )


@settings(max_examples=6)
@given(
    distance=st.floats(600, 2500),
    slow=st.floats(2.2, 3.2),
    ratio=st.floats(0.9, 1.35),
    dt=st.sampled_from([0.4, 1.0, 1.3]),
    start=st.floats(-80, 0),
    scale=st.sampled_from([1e-200, -1, 1e200]),
)
def test_any_path_clock_and_scale(distance, slow, ratio, dt, start, scale):
    speeds = {"slow": slow, "fast": slow * ratio}
    samples = train(distance, dt=dt, npts=int(2000 / dt), **speeds)
    rolled = round(-start / dt)
    record = trace(scale * np.roll(samples, rolled), distance, dt=dt, start=-rolled * dt)
    result = measure(record, [12, 18, 27])
    assert len(result.curve) == 3
    assert miss(result, **speeds) < 0.01


def test_the_ridge_stays_on_its_branch_where_another_is_stronger():
    record = trace(CLEAN + train(1500, lambda period: (13 / period) ** 3, 4.0, 4.4), 1500)
    result = measure(record)
    assert result.velocities[result.image[0].argmax()] > 4
    assert len(result.curve) == len(PERIODS)
    assert miss(result) < 0.01
    other = measure(record, [8, 12, 16], velocity_range=(3.6, 5))
    assert len(other.curve) == 3
    assert miss(other, slow=4.0, fast=4.4) < 0.01


def test_a_hole_is_left_out_and_both_its_sides_are_kept():
    result = measure(trace(train(1500, lambda period: np.log(period / 20)), 1500))
    assert all(15 < period < 27 for period in result.periods_left_out)
    assert "hole" in result.periods_left_out[PERIODS[9]]
    assert np.all(
        abs(result.curve.velocity - group_velocity(result.curve.periods)) < 2 * result.curve.error
    )


def test_errors_match_the_scatter_that_noise_causes():
    curves = [measure(trace(CLEAN + noise(i, 0.012), 1500), [16, 24]).curve for i in range(16)]
    least = measure(trace(CLEAN, 1500), [16, 24]).curve
    scores = []
    for curve in curves:
        kept = np.isin(least.periods, curve.periods)
        from_noise = np.sqrt(curve.error**2 - least.error[kept] ** 2)
        scores += list((curve.velocity - least.velocity[kept]) / from_noise)
    assert len(scores) > 24
    assert 0.65 < np.sqrt(np.mean(np.square(scores))) < 1.5


def test_each_limit_gives_its_reason():
    samples = train(400, lambda period: 1 / (1 + (14 / period) ** 12)) + noise(0, 0.001)
    result = measure(trace(samples, 400), [2, 6, 20, 50])
    assert result.curve.periods.tolist() == [20]
    for period, reason in (2, "sampling rate"), (6, "over noise"), (50, "3 wavelengths"):
        assert reason in result.periods_left_out[period]
    assert "Left out: 50 s: the distance is under 3 wavelengths" in repr(result)
    assert json.loads(json.dumps(result.to_dict()))["periods_left_out"][2]["period"] == 50
    assert len(measure(trace(samples, 400), [50], min_wavelengths=2).curve) == 1
    cut = measure(trace(CLEAN[:535], 1500), [10, 25], velocity_range=(2.5, 5))
    assert cut.periods_left_out == {10: "the wave lies too near an end of the record"}


def test_a_stack_beats_its_records_and_leaves_out_the_bad_ones():
    distances = [900, 1100, 1400, 1700, 2000]
    good = [trace(train(d) + noise(d, 0.006), d, f"S{d}") for d in distances]
    gap = np.ma.masked_where(np.arange(2048) // 50 == 9, CLEAN)
    bad = {
        "dead": trace(0 * CLEAN, 1500, "DEAD"),
        "gap": trace(gap, 1500, "GAP"),
        "over noise": trace(noise(1), 1500, "NOISE"),
        "ridge": trace(CLEAN + noise(2, 0.001), 1500, "CLOCK", start=200),
        "component Z": trace(CLEAN, 1500, "NORTH", "LHN"),
        "misses waves": trace(CLEAN[:300], 1500, "SHORT"),
    }
    with pytest.warns(sc.SeiscoreWarning, match="6 of the records cannot be used"):
        result = measure(obspy.Stream([*good, *bad.values()]), np.geomspace(12, 36, 10))
    for reason, record in bad.items():
        assert reason in result.left_out[record.id]
    assert list(result.distances_km.values()) == distances

    def rms(curve):
        return np.sqrt(np.mean((curve.velocity - group_velocity(curve.periods)) ** 2))

    assert len(result.curve) == 10
    assert rms(result.curve) < 0.7 * np.mean([rms(c) for c in result.record_curves.values()])


def test_paths_that_differ_widen_the_error():
    factors = 0.98, 1, 1.02
    records = [trace(train(1500, slow=2.8 * f, fast=3.8 * f), 1500) for f in factors]
    result = measure(records, FEW)
    assert list(result.record_curves) == [f".A..LHZ ({n})" for n in (1, 2, 3)]
    assert miss(result) < 0.01
    standard_error = 0.02 / np.sqrt(3)
    assert result.curve.error / result.curve.velocity == pytest.approx(
        [standard_error] * 2, rel=0.1
    )


def test_the_sides_of_a_correlation(tmp_path):
    faster = train(1500, slow=2.86, fast=3.88)
    record = trace(np.r_[faster[:0:-1], CLEAN], 1500, channel="ZZ", start=-2047)
    assert miss(measure(record, FEW, origin=None, lags="positive")) < 0.005
    assert miss(measure(record, FEW, origin=None, lags="negative"), slow=2.86, fast=3.88) < 0.005
    both = measure(record, FEW, origin=None, lags="both").curve.velocity
    assert both == pytest.approx(measure(trace(CLEAN + faster, 1500), FEW).curve.velocity, abs=1e-3)

    path = str(tmp_path / "pair.sac")
    SACTrace(data=record.data.astype("f4"), b=-2047, delta=1, dist=1500).write(path)
    (lopsided,) = obspy.read(path)
    lopsided.trim(lopsided.stats.starttime + 700)
    found = measure(lopsided, FEW, origin=None, lags="both").curve.velocity
    assert found == pytest.approx(both, abs=1e-3)


@pytest.fixture(scope="module")
def earthquake():
    origin = sc.Origin.from_local(0, 0, 30, ZERO)
    places = (900, 192), (1000, 194), (1100, 196), (1250, 198), (1955, 164)
    stations = [
        sc.Station.from_local(f"S{r}", r * np.cos(np.radians(a)), r * np.sin(np.radians(a)))
        for r, a in places
    ]
    model = sc.named_model("indian-shield")
    bank = sc.compute_greens(model, [30], [r for r, _ in places], dt=2.5, npts=400, tolerance=0.01)
    source = sc.MomentTensor.from_sdr(19.5, 42, 167, 1.6e20)
    return bank.seismograms(source, origin, stations, quantity="velocity"), origin, stations


# Of the elastic model, from disba 0.7.0.
SHIELD_PERIODS = [8, 15, 20, 30, 50]
SHIELD = {
    "rayleigh": [2.789, 2.846, 2.85, 3.184, 3.778],
    "love": [3.157, 3.196, 3.217, 3.34, 3.832],
}


@pytest.mark.parametrize(("wave", "lacking"), [("rayleigh", []), ("love", [8])])
def test_complete_seismograms_with_overtones(earthquake, wave, lacking):
    # At 8 s the overtones are the stronger, and that of the Love wave runs into the fundamental.
    result = measure(earthquake[0], SHIELD_PERIODS, wave=wave, origin=None)
    assert list(result.periods_left_out) == lacking
    assert result.curve.wave == wave
    assert result.curve.velocity == pytest.approx(SHIELD[wave][len(lacking) :], abs=0.025)


def test_every_way_to_give_the_path_agrees(earthquake):
    stream, origin, stations = earthquake
    stream = stream.select(station="S1250")
    expected = pytest.approx(measure(stream, FEW, origin=None).curve.velocity, abs=0.003)
    bare = obspy.Stream([trace(t.data, 1, "S1250", t.stats.channel, t.stats.delta) for t in stream])
    assert measure(bare, FEW, origin=origin, inventory=stations).curve.velocity == expected
    assert measure(bare, FEW, distance_km=1250).curve.velocity == expected
    settings = {"band": (0.01, 0.12), "dt": 2.5, "units": "m/s", "quantity": "velocity"}
    records = sc.records.prepare(stream, None, origin, **settings)
    assert measure(records, FEW, origin=None).curve.velocity == expected
    with pytest.raises(sc.InputError, match="zerophase=True"):
        measure(sc.records.prepare(stream, None, origin, zerophase=False, **settings), origin=None)


def test_counts_are_flagged():
    with pytest.warns(sc.SeiscoreWarning, match="in counts"):
        result = measure(trace((1e6 * CLEAN + noise(0, 50)).astype(int), 1500), FEW)
    assert list(result.flagged) == [".A..LHZ"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"periods": [0, 10]}, r"periods\[0\] is 0"),
        ({"periods": [0.02, 0.05]}, "too short a period"),
        ({"periods": [1e9]}, "no record can be used"),
        ({"wave": "love"}, "Love waves need the component T"),
        ({"origin": None}, "no origin time"),
        ({"origin": "noon"}, "time is 'noon'"),
        ({"inventory": []}, "needs an origin with a place"),
        ({"distance_km": [1, 2]}, "one for each of the 1 records"),
        ({"distance_km": 1.5e6}, "misses waves"),
        ({"lags": "both"}, "no negative lags"),
        ({"lags": True}, "'both'"),
        ({"velocity_range": (1500, 5000)}, "in km/s"),
        ({"alpha": 1}, "between 5 and 1000"),
        ({"stream": []}, "stream is empty"),
        ({"stream": CLEAN}, "not ndarray"),
        ({"stream": obspy.Trace(CLEAN)}, "no distance"),
        ({"stream": trace(np.nan * CLEAN, 1500)}, "no data"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(sc.SeiscoreError, match=message):
        measure(**{"stream": trace(CLEAN, 1500), "periods": FEW} | options)


@pytest.mark.parametrize("periods", [[20], [2, 15, 20]])
def test_the_figure_shows_the_picks_and_a_name_as_it_is(periods):
    result = measure(trace(CLEAN, 1500, r"$\x$"), periods)
    figure = sc.plot.frequency_time(result)
    axes = figure.axes[0]
    (title,) = figure.findobj(lambda artist: r"$\x$" in getattr(artist, "get_text", str)())
    assert not title.get_parse_math()
    assert axes.containers[0][0].get_ydata().tolist() == result.curve.velocity.tolist()
    assert len(axes.patches) == len(result.periods_left_out)
