import pytest

import seiscore as sc
from tests.support.common import run_example


def test_korea(data, tmp_path):
    result = run_example("korea_structure", data / "vs-inversion-korea", tmp_path)
    assert result["phase_rms"] <= 0.055
    assert result["group_rms"] <= 0.11
    assert 25 <= result["moho_km"] <= 40
    assert max(max(model["vs"][:25]) for model in result["models"]) < 5.2  # no stiff lid


def test_kashmir_from_seismograms_to_the_crust_and_the_source(tmp_path):
    with pytest.warns(sc.SeiscoreWarning, match="poorly constrained"):
        result = run_example("kashmir_structure", tmp_path)
    assert result["vs"][:2] == pytest.approx([3.2, 3.7], abs=0.1)
    assert result["moho_km"] == pytest.approx(38.7, abs=3)
    assert result["mw"] == pytest.approx(7.40, abs=0.1)
    assert result["variance_reduction"] > 0.9
