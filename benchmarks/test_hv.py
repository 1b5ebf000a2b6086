import numpy as np
import obspy
import pytest

import seiscore as sc
from benchmarks.workloads import median_times

hvsrpy = pytest.importorskip("hvsrpy")  # which imports IPython without requiring it


@pytest.mark.parametrize("count", [2048, 256])
def test_an_hour_of_noise_beside_hvsrpy(report, data, count):
    """From traces in memory to the median curve."""
    stream = obspy.read(data / "hvsr-stn11" / "UT.STN11.A2_C150.miniseed")
    frequencies = np.geomspace(0.3, 40, count)

    def with_seiscore():
        return sc.records.hv_ratio(stream, frequencies=frequencies, max_sta_lta=None).ratio

    def with_hvsrpy():
        series = [hvsrpy.TimeSeries.from_trace(stream.select(component=c)[0]) for c in "NEZ"]
        cutting = hvsrpy.HvsrPreProcessingSettings(window_length_in_seconds=60, detrend="linear")
        settings = hvsrpy.HvsrTraditionalProcessingSettings(
            window_type_and_width=["tukey", 0.1],
            smoothing={
                "operator": "konno_and_ohmachi",
                "bandwidth": 40,
                "center_frequencies_in_hz": frequencies,
            },
            method_to_combine_horizontals="squared_average",
        )
        windows = hvsrpy.preprocess([hvsrpy.SeismicRecording3C(*series)], cutting)
        return hvsrpy.process(windows, settings).mean_curve("lognormal")

    difference = np.abs(with_seiscore() / with_hvsrpy() - 1).max()  # and both are warmed up
    assert difference < 0.01
    ours, theirs = median_times([with_seiscore, with_hvsrpy], 5)
    report(
        f"H/V of an hour at {count} frequencies: {theirs / ours:.1f} times as fast as hvsrpy "
        f"({1e3 * ours:.0f} ms against {1e3 * theirs:.0f}), and within {difference:.2%}"
    )
