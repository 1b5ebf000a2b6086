import numpy as np
import pytest

from tests.support.common import run_example


def test_the_fibre(tmp_path):
    result = run_example("fibre", tmp_path)
    peak = result["peak"]
    straight_km = np.linalg.norm([1.5, peak["along_km"] - 1, 3])
    assert result["channels"] == 701
    assert straight_km / 3.4 < peak["time"] - 0.15 < straight_km / 2.3  # the S wave


def test_coulomb_stress_falls_on_the_fault_and_rises_ahead_of_it(tmp_path):
    result = run_example("coulomb_stress", tmp_path)
    # That of an endless crack with this slip and depth is μ slip/(2 depth), and ends add to it.
    assert result["stress_drop_mpa"] == pytest.approx(23e3 * 3.5 / 30e3, rel=0.6)
    assert 0 < result["ahead_of_the_tip_mpa"] < 0.1 * result["stress_drop_mpa"]
