import numpy as np
import pytest

from tests.support.common import run_example


def test_four_records_against_geopsy(data, tmp_path):
    result = run_example("site_response", data / "hvsr-stn11", tmp_path)
    assert result["peak_frequency"] == pytest.approx(0.7076, rel=0.01)
    assert result["peak_amplitude"] == pytest.approx(4.337, rel=0.01)
    assert len(result["records"]) == 4
    for name, curve in result["records"].items():
        station, run = name.split("_C")
        path = data / "hvsr-stn11" / "reference" / f"UT_{station}_c{run:0>3}.hv"
        frequencies, ratio, _, upper = np.loadtxt(path).T
        assert curve["frequencies"] == pytest.approx(frequencies, rel=1e-4)
        assert np.median(np.abs(curve["ratio"] / ratio - 1)) < 0.004
        assert np.median(np.abs(curve["spread"] / (upper / ratio) - 1)) < 0.03
        assert not curve["left_out"]
