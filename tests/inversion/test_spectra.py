import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import obspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import seiscore as sc
from seiscore.inversion import attenuation, source_spectra
from seiscore.records import Spectra, Spectrum, measure_spectra
from seiscore.records.spectra.spectrum import in_band
from tests.plot.test_faults import drawn
from tests.support import recordings
from tests.support.common import HALF_SPACE

ORIGIN = sc.Origin.from_local(0, 0, 10)
FREQUENCIES = 10 ** (np.arange(-6, 30) / 20)
PER_MOMENT = 0.63 * 2 / (4 * np.pi * 2700 * 3500.0**3 * 1e3)


def event(moment, corner, distances, q=(np.inf, 0), gain=lambda f, n: 1, falloff=2, sharpness=1):
    """Spectra written down from the model, with no records."""
    f, spectra = FREQUENCIES, []
    for n, r in enumerate(distances):
        shape = (1 + (f / corner) ** (sharpness * falloff)) ** (-1 / sharpness)
        path = np.exp(-np.pi * f * r / 3.5 / (q[0] * f ** q[1])) / r
        amplitude = PER_MOMENT * moment * shape * path * gain(f, n)
        spectra.append(
            Spectrum(sc.Station(f"S${n}", 0, n), r, r / 3.5, (f[0], f[-1]), f, amplitude, None)
        )
    return Spectra(ORIGIN, "S", "ZNE", {}, {}, tuple(spectra))


@pytest.mark.parametrize(("units", "order"), [("m", 0), ("m/s", 1), ("m/s2", 2)])
def test_the_spectrum_of_a_known_pulse_and_of_white_noise(units, order):
    f, noise = np.fft.rfftfreq(8000, 0.01), np.random.default_rng(0).normal(0, 1e-7, (3, 8000))
    s = 2j * np.pi * f
    pulse = np.fft.irfft(1e-4 * sc.Brune(3).spectrum(s.imag) * np.exp(-46 * s) * s**order) / 0.01
    header = {"station": "A", "delta": 0.01, "starttime": ORIGIN.time - 30}
    rows = zip("Z12", [0, 0.6, 0.8], noise, [(0, -90), (20, 0), (110, 0)], strict=True)
    stream = obspy.Stream(
        [
            obspy.Trace(
                share * pulse + x,
                header | {"channel": f"HH{c}", "orientation": {"azimuth": a, "dip": d}},
            )
            for c, share, x, (a, d) in rows
        ]
    )
    station = sc.Station.from_local("A", 0, 0)
    (found,) = measure_spectra(
        stream, [station], ORIGIN, picks={"A": 16}, units=units, window_length=8
    )
    expected = 1e-4 / (1 + (found.frequencies / 3) ** 2)
    assert found.amplitude[in_band(found)] == pytest.approx(
        expected[in_band(found)], rel=0.06 + 0.2 * (not order)
    )
    level = 1e-7 * np.sqrt(3 * 8 * 0.01) / (2 * np.pi * found.frequencies) ** order
    assert np.median(found.noise / level) == pytest.approx(1, abs=0.15)
    assert (found.hypocentral_distance_km, found.travel_time) == (10, 16)

    # A long window must not taper the wave, and a channel that only hisses is not a component.
    stream[1].data = noise[1]
    with pytest.warns(sc.SeiscoreWarning, match="HH1: dead"):
        (found,) = measure_spectra(
            stream, [station], ORIGIN, picks={"A": 16}, units=units, window_length=25, lead=0.3
        )
    middle = np.interp(2, found.frequencies, found.amplitude)
    assert middle == pytest.approx(np.sqrt(2) * 0.8e-4 / (1 + 4 / 9), rel=0.05)


def test_counts_give_what_velocity_gives_within_the_instruments_band():
    options = {"model": HALF_SPACE, "window_length": 60, "lead": 8, "band": (0, 0.12), "min_snr": 0}
    direct = measure_spectra(recordings.velocity(), None, recordings.ORIGIN, units="m/s", **options)
    counted = measure_spectra(*recordings.counts(), recordings.ORIGIN, **options)
    assert counted[3].amplitude == pytest.approx(direct[3].amplitude, rel=0.02)


def test_closing_the_loop_on_complete_seismograms():
    source, distances = sc.MomentTensor.from_sdr(30, 60, 40, 1e15), np.linspace(4, 30, 12)
    angles = 2.4 * np.arange(12)
    stations = [
        sc.Station.from_local(f"S{n}", r * np.cos(a), r * np.sin(a))
        for n, (r, a) in enumerate(zip(distances, angles, strict=True))
    ]
    bank = sc.compute_greens(HALF_SPACE, 10, distances, dt=0.02, npts=900)
    stream = bank.seismograms(
        source, ORIGIN, stations, stf=sc.Brune(2.5), quantity="velocity", components="ZNE"
    )
    for trace in stream.trim(ORIGIN.time - 10, pad=True, fill_value=0):
        trace.data += np.random.default_rng(0).normal(0, 1e-8, len(trace))
    spectra = measure_spectra(
        stream, stations, ORIGIN, model=HALF_SPACE, units="m/s", window_length=4
    )
    result = source_spectra(spectra, HALF_SPACE)
    print(f"Mw {result.mw - source.mw:+.3f}, corner {result.corner_frequency / 2.5 - 1:+.1%}")
    assert result.mw == pytest.approx(source.mw, abs=0.1)
    assert result.corner_frequency == pytest.approx(2.5, rel=0.15)
    assert len(drawn(sc.plot.spectrum_fit(result))[0].lines) == 4


@settings(max_examples=15)
@given(st.floats(1.5, 10), st.floats(1.6, 3), st.floats(0.002, 0.05), st.sampled_from([1, 2]))
def test_every_parameter_of_a_clean_spectrum(corner, falloff, t_star, sharpness):
    spectra = event(
        1e14,
        corner,
        [20],
        gain=lambda f, n: np.exp(-np.pi * f * t_star),
        falloff=falloff,
        sharpness=sharpness,
    )
    shape = ["brune", "boatwright"][sharpness - 1]
    (fit,) = source_spectra(
        spectra, HALF_SPACE, shape=shape, solve_for=["falloff", "t_star"]
    ).stations
    found = fit.moment, fit.corner_frequency, fit.falloff, fit.t_star
    assert found == pytest.approx((1e14, corner, falloff, t_star), rel=2e-3)


def test_a_known_q_and_site_and_the_derived_sizes():
    curve = SimpleNamespace(frequencies=FREQUENCIES, ratio=1 + FREQUENCIES)
    flat = SimpleNamespace(frequencies=[0.1, 100], ratio=[1, 1])
    spectra = event(1e14, 4, [20, 70], (80, 0.9), lambda f, n: 1 + n * f)
    result = source_spectra(spectra, HALF_SPACE, q=(80, 0.9), site={"S$0": flat, "S$1": curve})
    radius = 2.34 * 3500 / (2 * np.pi * 4)
    expected = 1e14, radius, 7e14 / (16 * radius**3), 1e14 / (2700 * 3500**2 * np.pi * radius**2)
    assert (result.moment, result.radius_m, result.stress_drop, result.slip_m) == pytest.approx(
        expected, rel=1e-4
    )
    stations = json.loads(json.dumps(result.to_dict(), allow_nan=False))["stations"]
    assert [(own["id"], own["bound"]) for own in stations] == [("S$0", None), ("S$1", None)]


def test_the_users_own_spectra_give_their_source():
    own = [
        replace(each, frequencies=list(each.frequencies), amplitude=list(each.amplitude))
        for each in event(1e14, 4, [70, 20])
    ]
    spectra = Spectra.from_spectra(own, ORIGIN, phase="S")
    assert [each.hypocentral_distance_km for each in spectra] == [20, 70]
    result = source_spectra(spectra, HALF_SPACE)
    assert (result.moment, result.corner_frequency) == pytest.approx((1e14, 4), rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"station": sc.Station("S$0", 0, 0)}, r"S\$0 twice"),
        ({"station": "A"}, r"spectra\[1\].station must be a Station"),
        ({"hypocentral_distance_km": 0}, "hypocentral_distance_km is 0"),
        ({"travel_time": np.nan}, "travel_time is nan"),
        ({"frequencies": FREQUENCIES[::-1]}, r"frequencies\[1\] .* the one before"),
        ({"band": (1, 2)}, "holds 7 of its frequencies"),
        ({"amplitude": 0 * FREQUENCIES}, "above zero in the band"),
        ({"noise": [1, 2]}, "noise has 2 values for 36 frequencies"),
    ],
)
def test_own_spectra_are_checked(changes, message):
    first, second = event(1e14, 4, [20, 70])
    with pytest.raises(sc.SeiscoreError, match=message):
        Spectra.from_spectra([first, replace(second, **changes)], ORIGIN, phase="S")


def test_errors_of_logarithms_are_kept_apart_from_absolute_ones():
    random = np.random.default_rng(0)
    spectra = event(1e14, 4, [20], gain=lambda f, n: random.lognormal(-0.06 * f, 0.1))
    result = source_spectra(spectra, HALF_SPACE, solve_for=["t_star"], earth_error=0)
    (fit,) = result.stations
    assert (list(fit.log_errors), list(fit.errors)) == (["moment", "corner_frequency"], ["t_star"])
    assert abs(np.log(result.moment / 1e14)) < 3 * result.log_errors["moment"] < 0.3
    assert abs(fit.t_star - 0.06 / np.pi) < 3 * fit.errors["t_star"] < 0.01


def test_a_corner_outside_the_band_is_a_bound_and_not_in_the_mean():
    spectra = event(1e14, 8, [20, 30, 40])
    narrow = replace(spectra, _spectra=(replace(spectra[0], band=(0.5, 4)), *spectra[1:]))
    result = source_spectra(narrow, HALF_SPACE)
    assert (result.stations[0].bound, result.corner_frequency) == ("lower", pytest.approx(8))
    with pytest.warns(sc.SeiscoreWarning, match="moment is a lower bound"):
        result = source_spectra(event(1e14, 0.2, [20]), HALF_SPACE)
    assert result.corner_frequency is None
    assert result.moment < 1e14
    assert "<0.5" in str(result)


def test_a_station_keeps_every_flag():
    spectra = event(1e14, 8, [20, 30])
    narrow = replace(spectra[0], band=(0.5, 4))
    spectra = replace(spectra, flagged={"S$0": "no noise"}, _spectra=(narrow, spectra[1]))
    flags = source_spectra(spectra, HALF_SPACE).flagged["S$0"]
    assert flags.startswith("no noise; its corner lies outside its band")


def test_regional_distances_are_beyond_the_spreading_of_direct_waves():
    with pytest.warns(sc.SeiscoreWarning, match="do not spread as 1/R"):
        result = source_spectra(event(1e15, 3, [150, 300, 400]), HALF_SPACE, t_star=0)
    assert list(result.concerns) == ["approximation"]


EVENTS = [(1e14, 5, 20), (3e14, 3, 45), (2e15, 1.5, 90), (5e13, 8, 30)]


def test_q_at_one_station_and_the_check_on_two_events():
    def high_cut(f, n):
        return (1 + (f / 18) ** 8) ** -0.5

    events = [event(m, fc, [r], (63, 1.25), high_cut) for m, fc, r in EVENTS]
    result = attenuation(events, HALF_SPACE, moments=[m for m, _, _ in EVENTS], high_cut=18)
    assert (result.q0, result.exponent) == pytest.approx((63, 1.25), rel=1e-3)
    assert [fit.corner_frequency for fit in result.events] == pytest.approx(
        [5, 3, 1.5, 8], rel=1e-3
    )
    assert result.events[0].source_spectrum == pytest.approx(
        1e14 / (1 + (FREQUENCIES / 5) ** 2), rel=1e-3
    )
    assert result.resolution == pytest.approx(1)
    frequencies, inverse_q = result.ratio_check(0, 2, "S$0")
    assert inverse_q == pytest.approx(frequencies**-1.25 / 63, rel=1e-3)
    observed, law = drawn(sc.plot.ratio_check(result))[0].lines
    expected = np.pi * FREQUENCIES**-0.25 * (90 - 20) / (63 * HALF_SPACE.vs[0])
    assert observed.get_ydata() == pytest.approx(expected, rel=2e-3)
    assert law.get_ydata() == pytest.approx(expected, rel=2e-3)
    (chosen,) = drawn(sc.plot.ratio_check(result, pairs=[(2, 0)], station="S$0"))
    assert chosen.lines[0].get_ydata() == pytest.approx(-expected, rel=2e-3)
    with pytest.raises(sc.InputError, match="'X' has no two events"):
        sc.plot.ratio_check(result, station="X")
    assert drawn(sc.plot.attenuation(result))[0].lines[0].get_ydata() == pytest.approx(
        63 * FREQUENCIES**1.25, rel=1e-3
    )
    with pytest.raises(sc.InputError, match="the moments must be given"):
        attenuation(events, HALF_SPACE)


def test_the_check_on_two_events_takes_a_station_by_its_usual_names():
    station = sc.Station("CMB", 0, 0, network="BK", location="00")
    events = [event(m, fc, [r], (63, 1.25)) for m, fc, r in EVENTS]
    events = [replace(each, _spectra=(replace(each[0], station=station),)) for each in events]
    result = attenuation(events, HALF_SPACE, moments=[m for m, _, _ in EVENTS])
    for name in "BK.CMB.00", "BK.CMB", "CMB":
        frequencies, inverse_q = result.ratio_check(0, 2, name)
        assert inverse_q == pytest.approx(frequencies**-1.25 / 63, rel=1e-3)
    with pytest.raises(sc.InputError, match="station is 'BK'"):
        result.ratio_check(0, 2, "BK")


def test_a_dictionary_for_json_shares_nothing_with_its_result():
    events = [event(m, fc, [r], (63, 1.25)) for m, fc, r in EVENTS]
    result = attenuation(events, HALF_SPACE, moments=[m for m, _, _ in EVENTS])
    result.to_dict()["errors"].clear()
    assert set(result.errors) == {"q0", "exponent"}


def test_moments_sites_and_spreading_with_many_stations():
    distances = np.random.default_rng(0).uniform(10, 120, (4, 5))
    events = [
        event(m, fc, own, (120, 0.7), lambda f, n, own=own: f ** (0.1 * (n - 2)) * own[n] ** -0.2)
        for (m, fc, _), own in zip(EVENTS, distances, strict=True)
    ]
    result = attenuation(events, HALF_SPACE, spreading=lambda r: r**-1.2, site="solve")
    assert (result.q0, result.exponent) == pytest.approx((120, 0.7), rel=1e-3)
    assert [fit.moment for fit in result.events] == pytest.approx(
        [m for m, _, _ in EVENTS], rel=1e-3
    )
    assert result.sites["S$4"].ratio == pytest.approx(FREQUENCIES**0.2, rel=1e-3)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["sites"]["S$4"] == {
        "frequencies": pytest.approx(FREQUENCIES),
        "ratio": pytest.approx(FREQUENCIES**0.2, rel=1e-3),
    }


def test_the_errors_of_q_describe_the_scatter():
    random, scores = np.random.default_rng(1), []

    def rough(f, n):
        return np.exp(
            np.convolve(random.normal(0, 0.1, len(f) + 2), np.ones(3) / 3, "valid")
            + random.normal(0, 0.05)
        )

    for _ in range(12):
        events = [event(m, fc, [r], (63, 1.0), rough) for m, fc, r in EVENTS]
        result = attenuation(events, HALF_SPACE, moments=[m for m, _, _ in EVENTS], earth_error=0)
        scores += [
            (result.q0 - 63) / result.errors["q0"],
            (result.exponent - 1) / result.errors["exponent"],
        ]
    assert 0.4 < np.sqrt(np.mean(np.square(scores))) < 1.6


def test_equal_distances_and_a_negative_q_are_reported():
    with pytest.warns(sc.SeiscoreWarning, match="do not separate"):
        result = attenuation(
            [event(m, fc, [50, 50.5], (100, 1)) for m, fc, _ in EVENTS], HALF_SPACE
        )
    assert not result.separated
    events = [event(m, fc, [r, 2 * r], (-200, 1)) for m, fc, r in EVENTS]
    with pytest.warns(sc.SeiscoreWarning, match="negative at 36 of 36"):
        result = attenuation(events, HALF_SPACE)
    assert result.q0 is None
    assert result.inverse_q == pytest.approx(-1 / (200 * FREQUENCIES), rel=1e-3)
    assert "no positive Q" in str(result)
    assert len(drawn(sc.plot.attenuation(result))[0].lines[-1].get_xdata()) == 36


def test_with_no_attenuation_given_t_star_is_solved_for():
    deep = event(1e15, 3.4, [45, 60, 90, 140], q=(200, 0))
    result = source_spectra(deep, HALF_SPACE)
    with pytest.warns(sc.SeiscoreWarning, match="scatter about the fit"):
        elastic = source_spectra(deep, HALF_SPACE, t_star=0)
    assert (result.corner_frequency, result.moment) == pytest.approx((3.4, 1e15), rel=1e-3)
    assert result.stations[-1].t_star == pytest.approx(140 / 3.5 / 200, rel=1e-3)
    assert elastic.corner_frequency < 1.5
    assert (list(result.choices), elastic.choices) == (["t_star"], {})
    assert "t_star" not in source_spectra(deep, HALF_SPACE, q=(200, 0)).stations[0].errors


@pytest.mark.parametrize("site_gains", [[1, 1, 1, 1], [3, 1, 0.5, 2 / 3]])
def test_sites_are_solved_for_unasked_only_where_they_differ(site_gains):
    random = np.random.default_rng(0)

    def gain(frequencies, station):
        return site_gains[station] * np.exp(random.normal(0, 0.1, len(frequencies)))

    distances = random.uniform([10, 20, 50, 20], [60, 120, 120, 120], (6, 4))
    events = [event(1e14, 3, row, (80, 0.8), gain) for row in distances]
    result = attenuation(events, HALF_SPACE)
    assert result.q0 == pytest.approx(80, rel=0.1)
    assert bool(result.sites) == bool(result.choices) == (max(site_gains) > 1)
    if result.sites:
        assert attenuation(events, HALF_SPACE, site=None).q0 < 60
