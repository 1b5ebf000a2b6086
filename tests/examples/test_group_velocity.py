import numpy as np
import pytest

import seiscore as sc
from tests.support.common import run_example


def from_aftan(result, data):
    """The greatest difference from 8 to 23 s, in km/s."""
    rows = np.loadtxt(data / "ftan-ta-m14a-m17a" / "reference" / "COR_TA.M14A_TA.M17A.SAC_1_DISP.1")
    periods, expected = rows[(rows[:, 2] >= 8) & (rows[:, 2] <= 23), 2:4].T
    return np.abs(np.interp(periods, result["periods"], result["group_velocity"]) - expected).max()


def test_utah_against_aftan(data, tmp_path):
    result = run_example("utah_group_velocity", data / "ftan-ta-m14a-m17a", tmp_path)
    assert np.all(np.diff(result["periods"]) > 0)
    assert set(np.arange(8, 23.1, 0.5)) <= set(result["periods"])
    assert from_aftan(result, data) < 0.003


def test_the_central_united_states_against_mft96(data):
    folder = data / "ftan-siuc-blo"
    rows = np.loadtxt(folder / "reference" / "mft96.disp", usecols=(15, 16, 5))
    periods, expected = rows[(rows[:, 0] == 1) & (rows[:, 1] >= 3) & (rows[:, 1] <= 20), 1:][::-1].T
    correlation = sc.io.read_waveforms(folder / "SIUCBHZBLOBHZ.WSTK")
    curve = sc.records.measure_group_velocity(correlation, periods, lags="both").curve
    assert len(curve) == len(periods) > 30
    assert curve.velocity == pytest.approx(expected, abs=0.03)
