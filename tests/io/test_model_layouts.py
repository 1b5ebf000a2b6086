"""What is particular to the models of GrowClust, HYPOINVERSE, NonLinLoc, QSEIS and Pyrocko."""

import io

import numpy as np
import pytest

import seiscore as sc
from tests.io import test_models
from tests.support import samples

GRADIENTS = "LAYER -2 3.6 0.2 1.8 0.1 2400 0\nLAYER 10 8 0 4.5 0 3300 0\n"


def read(text, **options):
    return test_models.read(io.StringIO(text), **options)


def test_no_vs_in_rock_is_a_ratio_and_water_stays_water():
    text = "0 1.5 0\n2 4.2 0\n9 6.3 0\n"
    model, remarks = read(text)
    assert model.vs == pytest.approx([0, 4.2 / 3**0.5, 6.3 / 3**0.5])
    assert "vp_vs=" in remarks
    model, remarks = read(text, vp_vs=2.1)
    assert (model.vs.tolist(), "vp_vs=" in remarks) == ([0, 2, 3], False)
    assert read("h vp vs\n1 1.9 0\n0 6 3.5", vp_vs=np.inf)[0].vs.tolist() == [0, 3.5]
    assert read("h vp vs\n1 4 2.2\n0 6 0", vp_vs=2)[0].vs.tolist() == [2.2, 3]
    assert read("h vp vs\n2891 12 6.5\n0 9 0")[0].vs.tolist() == [6.5, 0]
    assert read("depth vp\n0 4\n3 6", vp_vs=2)[0].vs.tolist() == [2, 3]


@pytest.mark.parametrize("row", [" 8.0030.00", "  800 3000", "8.00  30.00"])
def test_the_columns_of_hypoinverse(row):
    model, _ = read(f"A crust\n 5.00\n{row}\n", vp_vs=2)
    assert (model.top_km.tolist(), model.vs.tolist()) == ([0, 30], [2.5, 4])


def test_a_gradient_of_nonlinloc_keeps_its_vertical_time():
    model, remarks = read(GRADIENTS)
    time = sc.travel_time(model, "P", depth_km=10, distance_km=0).time
    assert time == pytest.approx(5 * np.log(6 / 4), rel=1e-5)
    assert (model.density[0], model.vs[-1], "above 0 is left out" in remarks) == (2.4, 4.5, True)
    assert "its gradient is not used" in read(GRADIENTS.replace(" 8 0", " 8 0.01"))[1]
    assert "line 3: this statement may add" in read(GRADIENTS + "POLYGON2 1 2")[1]


def test_the_switch_and_the_second_model_of_qseis():
    text = samples.MODELS["qseis"]
    assert read(text)[0].spherical is False
    assert read(text.replace(" 0  |int: the switch", " 1  |int: the switch"))[0].spherical
    assert (
        "line 9: the model under the receivers" in read(text.replace(" 0  |int: the c", " 1 |"))[1]
    )
    assert "line 8: the count of rows is 2" in read(text.replace(" 3  |", " 2  |"))[1]
    table = "".join(text.splitlines(keepends=True)[4:8])
    assert read(table) == (read(text)[0], "")


def test_the_config_of_a_pyrocko_store():
    nodes = samples.MODELS["nd"].replace("mantle", "conrad")
    indented = "".join(f"  {row}\n" for row in nodes.splitlines())
    config = f"--- !pf.ConfigTypeA\nid: crust\nearthmodel_1d: |2\n{indented}sample_rate: 2.0\n"
    assert read(config) == read(nodes) == (read(samples.MODELS["table"])[0], "")


def test_rows_past_a_count_are_mentioned():
    assert "line 4: the count of layers is 2" in read(samples.MODELS["kikuchi"])[1]
    assert "line 3: the count of layers is 1" in read("1" + samples.MODELS["usgs"][1:])[1]


def test_the_later_columns_of_seisan_are_mentioned():
    text = samples.MODELS["seisan"]
    assert "not used" not in read(text)[1]
    assert "line 6: the numbers after" in read(text.replace("       N", "       N   2.8"))[1]
