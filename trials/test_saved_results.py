import seiscore as sc
from tests.support.reopening import assert_reopened_alike

OF_MEASUREMENTS = {"frequency_time", "hv_curve"}


def test_every_kind_of_result_plots_alike_in_a_new_process(tmp_path):
    assert_reopened_alike(tmp_path, sorted(set(sc.plot.__all__) - OF_MEASUREMENTS))
