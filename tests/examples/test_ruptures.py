import numpy as np
import pytest

from tests.support.common import run_example


def centroid_error(result, along_strike_km, depth_km):
    along, depth = result["centroid_along_strike_km"], result["centroid_depth_km"]
    return np.hypot(along - along_strike_km, depth - depth_km)


def correlation(result, path, columns, rows):
    """With Gallovič's slip, on his cells of 1 km."""
    along, up_dip, _, slip = np.loadtxt(path).T
    column = (columns * along / (along.max() + 0.5)).astype(int)
    row = (rows * (1 - up_dip / (up_dip.max() + 0.5))).astype(int)
    return np.corrcoef(slip, np.array(result["subfaults"]["slip_m"])[row * columns + column])[0, 1]


def test_siv(data, tmp_path):
    result = run_example("siv_rupture", data / "ff-siv1a", tmp_path)
    assert result["moment"] == pytest.approx(1.06e19, rel=0.04)
    assert result["variance_reduction"] >= 0.997
    assert centroid_error(result, 18.7, 11.6) < 0.6
    assert correlation(result, data / "ff-siv1a" / "reference_slip_digitised.txt", 14, 8) >= 0.9
    assert result["peak_slip_m"] == pytest.approx(1.8, rel=0.12)


def test_laquila(data, tmp_path):
    result = run_example("laquila_rupture", data / "ff-laquila-2009", tmp_path)
    assert 2.7e18 < result["moment"] < 3.6e18
    assert result["variance_reduction"] >= 0.83
    assert centroid_error(result, 9.9, 6.7) < 1.1
    assert result["peak_slip_m"] < 0.7
    assert result["peak_slip_m"] == max(result["subfaults"]["slip_m"])
