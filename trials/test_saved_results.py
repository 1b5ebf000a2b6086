import seiscore as sc
from tests.inversion import test_phase_matching
from tests.support.reopening import assert_reopened_alike

OF_MEASUREMENTS = {"frequency_time", "hv_curve"}


def test_every_kind_of_result_plots_alike_in_a_new_process(tmp_path):
    plots = sorted(set(sc.plot.__all__) - OF_MEASUREMENTS)
    assert_reopened_alike(tmp_path, plots, read_phases=test_phase_matching.result(24))
