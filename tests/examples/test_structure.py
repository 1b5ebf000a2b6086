import pytest

import seiscore as sc
from tests.support.common import run_example


def test_korea(data, tmp_path):
    result = run_example("korea_structure", data / "vs-inversion-korea", tmp_path)
    assert result["phase_rms"] <= 0.052
    assert result["group_rms"] <= 0.09
    assert 29 <= result["moho_km"] <= 35
    assert max(max(model["vs"][:25]) for model in result["models"]) < 5.2  # no stiff lid


def test_kashmir_from_seismograms_to_the_crust_and_the_source(tmp_path):
    with pytest.warns(sc.SeiscoreWarning, match="poorly constrained"):
        result = run_example("kashmir_structure", tmp_path)
    assert result["vs"][:2] == pytest.approx([3.2, 3.7], abs=0.08)
    assert result["moho_km"] == pytest.approx(38.7, abs=1)
    assert result["mw"] == pytest.approx(7.40, abs=0.02)
    assert result["variance_reduction"] > 0.96
    assert result["depth_phases"]["depth_km"] == pytest.approx(30, abs=1)
