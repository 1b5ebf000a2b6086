"""Against QSSP's seismograms in a true sphere. trials/ has more distances for flattening."""

import numpy as np
import pytest
from obspy.taup import TauPyModel

import seiscore as sc
from tests.support.qssp import QSSP, check_sphere, misfit


def test_love_and_rayleigh_waves():
    check_sphere(25, [1, 2], 100)


def test_a_deep_source_over_a_liquid_core():
    check_sphere(500, [2], 150)  # ScS comes at sample 120


def ak135_down_to(bottom):
    tops = np.array([0, 20, 35, *range(40, bottom, 10)])
    speeds = TauPyModel("ak135").model.s_mod.v_mod
    middles = tops + np.append(np.diff(tops) / 2, 1)
    columns = (speeds.evaluate_below(middles, column) for column in "psd")
    return sc.LayeredModel(np.append(np.diff(tops), 0), *columns)


@pytest.mark.parametrize(
    ("phase", "depth", "limit"),
    [("P", 25, 0.27), ("SH", 25, 0.18), ("P", 600, 0.4), ("SH", 600, 0.3)],
)
def test_teleseismic_waves_out_to_the_shadow_of_the_core(phase, depth, limit):
    settings = {"dt": 4, "npts": 28, "start": -20, "t_star": 0, "quantity": "velocity"}
    settings |= {"depth_km": depth, "azimuth": 40, "stf": sc.Gaussian(6, 10)}
    model, worst = ak135_down_to(50 if depth < 100 else 680), {}
    for core in True, False:
        greens = sc.teleseismic_greens(
            model, phase, distance_deg=QSSP["arcs"], core_reflections=core, **settings
        )
        pairs = zip(QSSP["ned"] @ greens, QSSP[f"{phase}_{depth}"], strict=True)
        errors = np.array([misfit(*pair) for pair in pairs])
        print(f"{phase} from {depth} km at {QSSP['arcs']}, core {core}: {errors.round(2)}")
        worst[core] = errors.max()
    assert worst[True] < limit < worst[False]
