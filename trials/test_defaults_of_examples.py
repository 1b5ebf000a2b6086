"""The examples on real data, each without the settings that its script gives."""

from unittest import mock

import numpy as np
import pytest

import seiscore as sc
from tests.examples.test_group_velocity import from_aftan
from tests.examples.test_location import HYPO71
from tests.examples.test_point_sources import angle
from tests.support.common import run_example
from tests.support.picks import miss_km

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def run(data, tmp_path):
    def without(names, example, folder):
        def ignoring(function):
            return lambda *given, **options: function(
                *given, **{name: x for name, x in options.items() if name not in names.split()}
            )

        def patched(module, *functions):
            changed = {name: ignoring(getattr(module, name)) for name in functions}
            return mock.patch.multiple(module, **changed)

        drivers = [name for name in sc.inversion.__all__ if name.islower()]
        measures = "measure_spectra", "hv_ratio", "measure_group_velocity"
        with patched(sc.inversion, *drivers), patched(sc.records, *measures):
            return run_example(example, data / folder, tmp_path)

    return without


def check(**figures):
    """Each is what was found, and what the manual quotes, with the difference that is allowed."""
    print({name: np.round(found, 3).tolist() for name, (found, *_) in figures.items()})
    for name, (found, quoted, allowed) in figures.items():
        assert found == pytest.approx(quoted, abs=allowed), name


def test_byron(run):
    result = run("constraint max_shift", "byron_moment_tensor", "mt-byron-2019")
    check(angle=(angle(result, 233, 66, -6), 3, 1.5), mw=(result["mw"], 4.32, 0.02))


def test_mt_carmel(run):
    result = run("stf window_weights window_lengths", "mtcarmel_cut_and_paste", "cap-mtcarmel-2008")
    check(
        angle=(angle(result, 115, 90, -2), 6, 1.5),
        mw=(result["mw"], 5.21, 0.02),
        depth=(result["depth_km"], 15, 1),
    )


def test_siv(run):
    result = run("solve_for", "siv_rupture", "ff-siv1a")
    check(
        moment=(result["moment"] / 1e19, 1.08, 0.03),
        peak=(result["peak_slip_m"], 1.5, 0.1),
        fit=(result["variance_reduction"], 0.998, 0.002),
    )


def test_laquila(run):
    result = run("solve_for normalize weights", "laquila_rupture", "ff-laquila-2009")
    check(
        moment=(result["moment"] / 1e18, 2.5, 0.1),
        peak=(result["peak_slip_m"], 0.52, 0.05),
        fit=(result["variance_reduction"], 0.81, 0.02),
    )


def test_gorkha(run):
    result = run("solve_for", "gorkha_rupture", "static-gorkha-2015")
    check(
        moment=(result["moment"] / 1e20, 8.2, 0.3),
        peak=(result["peak_slip_m"], 6.7, 0.3),
        fits=(list(result["fits"].values()), [0.99, 0.99, 0.97], 0.01),
    )


def test_illapel(run):
    result = run("solve_for", "illapel_rupture", "tele-illapel-2015")
    check(
        moment=(result["moment"] / 1e21, 2.4, 0.15),
        peak=(result["peak_slip_m"], 4.5, 0.5),
        fit=(result["variance_reduction"], 0.84, 0.02),
    )


def test_corinth_location(run):
    events = run("distance_taper_km datum_km", "corinth_location", "locate-hypo71")["events"]
    misses = [
        miss_km(sc.Origin(x["latitude"], x["longitude"], x["depth_km"]), published)
        for x, published in zip(events, HYPO71, strict=True)
    ]
    check(
        apart=([np.hypot(*miss[:2]) for miss in misses], [0.4, 0.6], 0.1),
        depths=([x["depth_km"] for x in events], [8.1, 7.6], 0.2),
    )


def test_corinth_spectra(run):
    names = "band min_snr solve_for t_star_range radiation radius_model"
    result = run(names, "corinth_spectra", "spectra-crl-2010")["S"]
    check(mw=(result["mw"], 2.74, 0.02), corner=(result["corner_frequency"], 6.2, 0.3))


def test_italy(run):
    result = run("window_length band components site", "italy_attenuation", "q-ne-italy-2019")
    check(q0=(result["q0"], 30, 3), exponent=(result["exponent"], 0.73, 0.04))


def test_site_response(run):
    result = run("window_length frequencies max_sta_lta", "site_response", "hvsr-stn11")
    check(peak=(result["peak_amplitude"], 4.33, 0.03), at=(result["peak_frequency"], 0.7, 0.01))


def test_utah(run, data):
    result = run("alpha", "utah_group_velocity", "ftan-ta-m14a-m17a")
    check(difference=(from_aftan(result, data), 0.06, 0.01))


def test_korea(run):
    result = run("interfaces min_error random_starts", "korea_structure", "vs-inversion-korea")
    check(
        phase=(result["phase_rms"], 0.055, 0.004),
        group=(result["group_rms"], 0.095, 0.007),
        moho=(result["moho_km"], 29, 2),
    )
