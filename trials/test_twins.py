"""The twins of the five papers, each in ten wrong earths. It prints their table."""

import numpy as np
import pytest
from scipy.signal import find_peaks

from tests.examples.test_point_sources import angle
from tests.support.common import run_example

pytestmark = pytest.mark.filterwarnings("ignore::seiscore.SeiscoreWarning")


@pytest.fixture
def ten(tmp_path):
    return lambda name: [run_example(name, tmp_path / str(n), seed=n) for n in range(1, 11)]


def spread(name, values):
    print(f"{name}: {np.median(values):.4g} ({min(values):.3g} to {max(values):.3g})")
    return np.median(values)


def row(results, name, truth, part=None):
    """The median, and how many of the intervals hold the truth. For a mechanism it is the angle."""
    results = [result[part] if part else result for result in results]
    intervals = np.array([result["intervals"][name] for result in results], dtype=float)
    if name == "kagan_angle":
        values = truth = np.array([angle(result, *truth) for result in results])
    else:
        values = [result["estimates"][name] for result in results]
    low, high = np.where(np.isnan(intervals), [-np.inf, np.inf], intervals).T
    median, held = spread(f"{part or ''} {name}", values), np.sum((low <= truth) & (truth <= high))
    print(f"  stated {np.median(low):.3g} to {np.median(high):.3g}, held {held}")
    return median, held


def check(found, quoted, allowed, least_held):
    median, held = found
    assert median == pytest.approx(quoted, abs=allowed)
    assert held >= least_held


def test_uttarkashi_from_afar(ten):
    results = ten("uttarkashi_body_waves")
    check(row(results, "kagan_angle", (318, 11, 114)), 0, 2.5, 8)
    check(row(results, "depth_km", 14), 14, 0, 9)
    check(row(results, "mw", 6.653), 6.65, 0.03, 8)
    for (source,) in (result["sources"] for result in results):
        rate, times = np.array(source["moment_rate"]), np.array(source["times"])
        peaks = find_peaks(rate)[0]
        highest = np.sort(peaks[np.argsort(rate[peaks])[-3:]])
        assert times[highest] == pytest.approx([2, 4.5, 7], abs=0.5)


def test_uttarkashi_from_strong_motion(ten):
    results = ten("uttarkashi_rupture")
    check(row(results, "moment", 1.5e19), 1.5e19, 0.45e19, 9)
    assert spread("3 km", [x["moment_with_3_km"] for x in results]) == pytest.approx(
        1.5e19, rel=0.1
    )
    assert {result["ranking"]["best"] for result in results} == {"317/14/115"}
    errors = [
        max(abs(result["shifts"][code] - error) for code, error in result["clock_errors"].items())
        for result in results
    ]
    assert spread("the worst clock", errors) < 1.3


def test_kangra(ten):
    results = ten("kangra_levelling")
    peaks = np.array([result["peak_slip_m"] for result in results])
    errors = np.array([x["errors"]["slip_m"][np.argmax(x["subfaults"]["slip_m"])] for x in results])
    assert spread("peak slip", peaks) == pytest.approx(7.5, abs=0.3)
    spread("its half-width", 1.645 * errors)
    held = np.sum(np.abs(peaks - 7.5) < 1.645 * errors)
    print(f"  held {held}")
    assert held >= 9
    assert spread("in a half-space", [x["half_space"]["peak_slip_m"] for x in results]) < 5.5
    for offsets in np.transpose([result["best_offsets_km"] for result in results]):
        assert spread("offset", offsets) < 10


def test_pithoragarh(ten):
    results = ten("pithoragarh_attenuation")
    check(row(results, "q0", 63), 63, 6, 9)
    check(row(results, "exponent", 1.25), 1.25, 0.08, 8)
    with_a_law = [result for result in results if result["without_site"]["q0"]]
    assert row(with_a_law, "exponent", 1.25, "without_site")[0] > 1.8


def test_sikkim(ten):
    results = ten("sikkim_moment_tensor")
    for part in None, "cut_and_paste", "one_shift", "subevents":
        check(row(results, "kagan_angle", (326, 85, 177), part), 0, 11, 9)
        check(row(results, "depth_km", 47, part), 47, 1, 8)
        check(row(results, "mw", 6.653, part), 6.65, 0.12 if part == "one_shift" else 0.06, 9)
    check(row(results, "latitude", 27.48, "location"), 27.48, 0.15, 9)
    check(row(results, "longitude", 88.49, "location"), 88.49, 0.1, 8)
    check(row(results, "depth_km", 47, "location"), 47, 12, 9)

    # The spectra of head waves give too small a moment, and the result says so.
    assert row(results, "mw", 6.653, "spectra")[0] == pytest.approx(6.27, abs=0.05)
    assert row(results, "corner_frequency", 0.25, "spectra")[0] == pytest.approx(0.25, abs=0.08)
    assert all("approximation" in result["spectra"]["concerns"] for result in results)
    spread("subevents", [len(result["subevents"]["sources"]) for result in results])


def test_kashmir_from_the_crust_to_the_source(ten):
    results = ten("kashmir_structure")
    check(row(results, "vs[1]", 3.7, "structure"), 3.7, 0.03, 7)
    check(row(results, "top_km[2]", 38.7, "structure"), 38.7, 0.4, 6)
    check(row(results, "kagan_angle", (19.5, 42, 167)), 0, 11, 9)
    check(row(results, "mw", 7.403), 7.4, 0.02, 9)
    check(row(results, "depth_km", 30, "depth_phases"), 30, 0.5, 9)
    assert max(abs(result["depth_phases"]["depth_km"] - 30) for result in results) < 2.5
    check(row(results, "mw", 7.403, "long_period_magnitude"), 7.4, 0.35, 7)


def test_kashmir_and_its_azimuths(ten):
    results = ten("kashmir_moment_tensor")
    check(row(results, "kagan_angle", (19.5, 42, 167)), 0, 14, 9)
    check(row(results, "kagan_angle", (19.5, 42, 167), "ring"), 0, 3, 9)
