"""The default weights of finite_fault beside the paper's, on L'Aquila."""

import runpy
import sys

import numpy as np
from scipy.interpolate import griddata

import seiscore as sc
from tests.support.common import ROOT


def test_the_slip_is_as_near_gallovics_as_with_his_own_weights(data, tmp_path, monkeypatch):
    folder = data / "ff-laquila-2009"
    monkeypatch.setattr(sys, "argv", ["example", str(folder), str(tmp_path)])
    example = runpy.run_path(str(ROOT / "examples" / "laquila_rupture.py"))
    along, up_dip, _, slip = np.loadtxt(folder / "reference_slip_1DGFs_digitised.txt").T
    fault, given = example["fault"], [example[name] for name in ("records", "model", "start")]
    published = griddata((along, 15 - up_dip), slip, (fault.along_strike_km, fault.down_dip_km))
    solve_for = ["slip_m", "rupture_time", "rise_time"]
    results = {
        "his weights": example["result"],
        "the default": sc.inversion.finite_fault(*given, solve_for=solve_for),
        "normalize=True": sc.inversion.finite_fault(*given, solve_for=solve_for, normalize=True),
    }
    correlations = {}
    for name, result in results.items():
        correlations[name] = np.corrcoef(published, result.rupture.slip_m)[0, 1]
        print(
            f"{name}: correlation {correlations[name]:.2f}, "
            f"variance reduction {result.variance_reduction:.2f}"
        )
    assert correlations["the default"] > correlations["his weights"] - 0.05
    assert results["the default"].variance_reduction > 0.81
