"""The two longest examples."""

import pytest
from scipy.signal import find_peaks

from tests.examples.test_point_sources import angle
from tests.support.common import run_example


def test_the_body_waves(tmp_path):
    result = run_example("uttarkashi_body_waves", tmp_path)
    assert (angle(result, 318, 11, 114), result["depth_km"]) == (pytest.approx(0, abs=2), 14)
    (source,) = result["sources"]
    peaks, _ = find_peaks(source["moment_rate"], prominence=0.1 * max(source["moment_rate"]))
    assert [source["times"][k] for k in peaks] == pytest.approx([2, 4.5, 7], abs=0.5)


def test_the_rupture(tmp_path):
    result = run_example("uttarkashi_rupture", tmp_path)
    assert result["moment"] == pytest.approx(1.5e19, rel=0.15)
    assert result["ranking"]["best"] == "317/14/115"
    assert [p["error_km"] < 6 and p["slip_m"] > 1.2 for p in result["patches"]] == [True, True]
    assert result["shifts"] == pytest.approx(result["clock_errors"], abs=0.5)
