"""Ruptures from several kinds of data, which come from another earth and a finer fault."""

import numpy as np
import pytest

import seiscore as sc
from seiscore.earth.geodesy import path_between
from tests.support import joint_twins
from tests.support.common import run_example

pytestmark = pytest.mark.filterwarnings("ignore::seiscore.SeiscoreWarning")


@pytest.mark.parametrize("twin", [joint_twins.uttarkashi, joint_twins.crustal])
def test_all_the_data_do_better_than_any_one_kind(twin):
    trials = [joint_twins.correlations(twin, seed) for seed in range(10)]
    medians = {kind: np.median([found[kind] for found, *_ in trials]) for kind in trials[0][0]}
    print(twin.__name__, {kind: f"{x:.3f}" for kind, x in medians.items()})
    assert max(medians, key=medians.get) == "joint"
    # In one of Uttarkashi's, the descent ends where SH is poorly fitted, and says so.
    assert sum("conflict" in result.concerns for _, result, _ in trials) <= 1


def test_a_megathrust_from_teleseismic_records_and_a_magnitude_that_is_off():
    rows = []
    for seed in range(8):
        records, truth = joint_twins.megathrust(seed)
        for mw_error in -0.2, 0.2:
            start = joint_twins.sized_for(truth, mw_error)
            solve_for = ["slip_m", "rupture_time", "rise_time"]
            found = sc.inversion.finite_fault(
                records, joint_twins.MARGIN, start, solve_for=solve_for, earth_error=0
            ).rupture
            miss = path_between(
                sc.Origin(*truth.centroid[:3]), sc.Station("C", *found.centroid[:2])
            )
            peak = found.slip_m.max() / truth.slip_m.max()
            rows.append((found.moment / truth.moment, miss.distance_km, peak))
    moment, miss_km, peak = np.median(rows, axis=0)
    print(f"moment {moment:.2f} of the truth, centroid {miss_km:.0f} km off, peak {peak:.2f}")
    assert moment == pytest.approx(1, abs=0.2)
    assert miss_km < 20


def apart_km(result, name, latitude, longitude):
    found = sc.Station("A", result[f"{name}_latitude"], result[f"{name}_longitude"])
    return path_between(sc.Origin(latitude, longitude, 0), found).distance_km


def test_gorkha(data, tmp_path):
    result = run_example("gorkha_rupture", data / "static-gorkha-2015", tmp_path)
    assert min(result["fits"].values()) > 0.97
    assert result["moment"] == pytest.approx(7.4e20, rel=0.08)
    assert result["peak_slip_m"] == pytest.approx(7, rel=0.15)
    assert apart_km(result, "peak", 27.89, 85.25) < 15


def test_illapel(data, tmp_path):
    result = run_example("illapel_rupture", data / "tele-illapel-2015", tmp_path)
    assert result["moment"] == pytest.approx(3.2e21, rel=0.2)
    assert result["moment_from_smaller_start"] == pytest.approx(result["moment"], rel=0.15)
    assert apart_km(result, "centroid", -31.18, -71.89) < 35
