import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from obspy import Stream, Trace, UTCDateTime
from obspy.core.inventory import Channel, Inventory, Network, Response, Station

import seiscore as sc
from seiscore.records import hv_ratio
from seiscore.records.core.smoothing import konno_ohmachi
from seiscore.records.site import sesame

START, DT = UTCDateTime(2020, 1, 1), 0.02


def noise(seconds=300, gains=(1, 3, 4), letters="ZNE", start=START):
    """One signal on all three channels, so that the ratio is known exactly."""
    samples = np.random.default_rng(0).normal(size=round(seconds / DT))
    header = {"network": "XX", "station": "A", "starttime": start, "delta": DT}
    pairs = zip(gains, letters, strict=True)
    return Stream([Trace(g * samples, header | {"channel": f"HH{c}"}) for g, c in pairs])


def filtered(trace, gain):
    spectrum = np.fft.rfft(trace.data) * gain(np.fft.rfftfreq(len(trace), DT))
    trace.data = np.fft.irfft(spectrum)


def oscillator(f):
    return 1 / (1 - (f / 2) ** 2 + 0.2j * f / 2)


@pytest.mark.parametrize(
    ("horizontals", "expected", "letters"),
    [
        ("quadratic", 12.5**0.5, "ZNE"),
        ("geometric", 12**0.5, "Z12"),
        ("arithmetic", 3.5, "ZRT"),
        ("vector", 5, "ZNE"),
        ("maximum", 4, "ZNE"),
    ],
)
def test_the_horizontals_combine(horizontals, expected, letters):
    curve = hv_ratio(noise(letters=letters)[::-1], horizontals=horizontals)
    assert curve.ratio == pytest.approx(expected)
    assert curve.peak_frequency is None and not curve.reliable and "No peak" in str(curve)


def test_a_resonance_is_recovered():
    stream = noise(1200, (1, 1, 1))
    for trace in stream[1:]:
        filtered(trace, oscillator)
    curve = hv_ratio(stream, frequencies=np.geomspace(0.5, 8, 300), smoothing_bandwidth=80)
    assert curve.ratio == pytest.approx(np.abs(oscillator(curve.frequencies)), rel=0.04)
    assert curve.peak_frequency == pytest.approx(2 * 0.98**0.5, rel=0.01)
    assert all(curve.reliability.values()) and all(curve.clarity.values())
    assert json.loads(json.dumps(curve.to_dict(), allow_nan=False))["has_clear_peak"]
    assert hv_ratio(stream, frequencies=curve.frequencies, peak_band=(3, 8)).clarity == {}
    median, upper, *_ = sc.plot.hv_curve(curve).axes[0].lines
    assert upper.get_ydata() / median.get_ydata() == pytest.approx(curve.spread)


def test_earthquakes_years_apart_have_log_normal_statistics():
    times = [START + 1e8 * i for i in range(3)]
    events = [noise(20, (1, g, g), start=t) for g, t in zip([1, 2, 4], times, strict=True)]
    events[1].decimate(2, no_filter=True)
    joined = events[0] + events[1] + events[2]
    for curve in hv_ratio(events), hv_ratio(joined, starts=times, window_length=10):
        assert curve.ratio == pytest.approx(2) and curve.spread == pytest.approx(2)
        assert list(curve.starts) == times
    with pytest.warns(sc.SeiscoreWarning, match="1 of 2 windows"):
        single = hv_ratio(joined, starts=[START, START + 15], window_length=10)
    assert single.spread is None and len(sc.plot.hv_curve(single).axes[0].lines) == 1


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda x: x[500:560].__imul__(30), "transient"),
        (lambda x: x[500:510].fill(np.nan), "gap"),
        (lambda x: x[500:900].fill(0), "filled"),
        (lambda x: x.fill(7), "dead"),
        (lambda x: x.clip(-2, 2, out=x), "clipped"),
    ],
)
def test_a_damaged_window_is_left_out(damage, reason):
    stream = noise()
    damage(stream[1].data[3000:6000])
    curve = hv_ratio(stream)
    assert list(curve.left_out) == [str(START + 60)] and reason in str(curve)
    assert curve.ratio == pytest.approx(12.5**0.5)


def test_windows_begin_anew_after_a_gap_and_a_late_channel():
    stream = noise()
    stream[0].trim(START + 5)
    north = stream.pop(1)
    stream.extend([north.slice(None, START + 100), north.slice(START + 110, START + 200)])
    stream.append(north.slice(START + 190))
    curve = hv_ratio(stream, overlap=0.5)
    assert [t - START for t in curve.starts] == [5, 35, 110, 140, 170, 200, 230]
    assert curve.ratio == pytest.approx(12.5**0.5)


def test_an_inventory_corrects_unequal_sensors():
    stream, channels = noise(gains=(1, 2, 2)), []
    for trace, gain, pole in zip(stream, [1, 50, 400], [-6, -1, -1], strict=True):
        response = Response.from_paz([0j], [pole + 0j], gain, 10, "M/S", "COUNTS", 10)
        filtered(trace, lambda f, g=gain, p=pole: g * 2j * np.pi * f / (2j * np.pi * f - p))
        channels.append(Channel(trace.stats.channel, "", 0, 0, 0, 0, response=response))
    inventory = Inventory([Network("XX", [Station("A", 0, 0, 0, channels)])])
    # Below 0.3 Hz the two responses leak differently in a window of a minute.
    corrected = hv_ratio(stream, inventory, frequencies=np.geomspace(0.3, 20, 50))
    assert corrected.ratio == pytest.approx(2, rel=0.02)
    with pytest.warns(sc.SeiscoreWarning, match="does its gain differ"):
        assert len(hv_ratio(stream).notes) == 2
    with pytest.raises(sc.InputError, match=r"A\.HHN"):
        hv_ratio(stream, inventory.select(channel="HHZ"))


@pytest.mark.parametrize(
    ("f0", "epsilon", "theta"),
    [(0.1, 0.25, 3), (0.3, 0.2, 2.5), (0.7, 0.15, 2), (1.5, 0.1, 1.78), (5, 0.05, 1.58)],
)
def test_each_sesame_criterion_turns_at_its_limit(f0, epsilon, theta):
    f = f0 * np.geomspace(0.1, 10, 201)
    ones, bump = np.ones(201), np.exp(-((np.log(f / f0) / 0.3) ** 2))
    for x in 0.99, 1.01:
        ratio = 2 / x * (x / 2 + (1 - x / 2) * bump)
        clear = sesame.clarity(f, ratio, x * theta * ones, 100, x * epsilon * f0, (0, 99))
        assert clear.pop("peaks_of_bounds") and set(clear.values()) == {x < 1}
        spread, lengths = x * (2 if f0 > 0.5 else 3) * ones, np.full(20, 10 / f0 / x)
        assert set(sesame.reliability(f, spread, 100, lengths).values()) == {x < 1}
    assert not sesame.clarity(f, 1 + bump, 1 + 2 * np.roll(bump, 9), 100, 0, (0, 99))[
        "peaks_of_bounds"
    ]


@pytest.mark.parametrize(
    ("stream", "options", "message"),
    [
        (noise()[:2], {}, "three channels"),
        (noise(30), {}, "longest stretch"),
        (noise(gains=(0, 1, 1)), {}, "HHZ: dead"),
        (noise()[:2] + noise()[2:].decimate(2, no_filter=True), {}, "sampling rates"),
        (noise() + noise(gains=(2, 3, 4)), {}, "disagree"),
        (noise(), {"frequencies": [1, 30]}, "Nyquist"),
        (noise(), {"frequencies": [2, 1]}, "above the one before"),
        (noise(), {"starts": [START]}, "needs a window_length"),
        (noise(), {"starts": [10], "window_length": 5}, "UTC"),
        (noise(), {"lta": 3}, "must exceed"),
        (noise(), {"peak_band": (50, 60)}, "spans"),
        ([], {}, "just one"),
    ],
)
def test_bad_input_is_refused(stream, options, message):
    with pytest.raises(sc.SeiscoreError, match=message):
        hv_ratio(stream, **options)


@settings(max_examples=15)
@given(st.floats(3, 50), st.floats(0, 0.8), st.floats(5, 500), st.floats(-12, 9), st.floats(0, 1))
def test_scale_offset_and_drift_do_not_matter(length, overlap, smoothing, power, taper):
    stream = noise(100, 10**power * np.array([1, 2, -2]))
    stream[0].data += 10**power * np.linspace(50, 90, 5000)
    options = {"overlap": overlap, "smoothing_bandwidth": smoothing, "taper": taper}
    assert hv_ratio(stream, window_length=length, **options).ratio == pytest.approx(2)


def test_the_smoothing_window_is_konno_and_ohmachis():
    f, centres = np.linspace(0, 10, 201), np.array([0.06, 1, 3.33, 10])
    x = 40 * np.log10(f[1:] / centres[:, None])
    weights = np.sinc(x / np.pi) ** 4 * (np.abs(x) < np.pi)
    weights[0, 0] = 1  # the nearest, since none lies under the window
    found = konno_ohmachi(f, centres, 40).toarray()[:, 1:]
    assert found == pytest.approx(weights / weights.sum(axis=1, keepdims=True))
