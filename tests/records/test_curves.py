import json
import pickle

import numpy as np
import pytest

import seiscore as sc
from seiscore.records import DispersionCurve


def test_a_part_keeps_its_order_its_errors_and_its_labels():
    labels = {"wave": "love", "kind": "phase", "mode": 1}
    curve = DispersionCurve([30, 10, 20, 20], [3.9, 3.3, 3.6, 3.7], [0.4, 0.1, 0.2, 0.3], **labels)
    part = json.loads(json.dumps(curve.between(20, np.inf).to_dict()))
    values = {"periods": [30, 20, 20], "velocity": [3.9, 3.6, 3.7], "error": [0.4, 0.2, 0.3]}
    assert part == labels | values
    assert repr(curve) == "DispersionCurve(Love phase velocity, mode 1, 4 from 10 to 30 s)"
    assert len(curve.between(10, 10)) == 1
    with pytest.raises(sc.InputError, match="no period lies between 40 and 50 s"):
        curve.between(40, 50)


def test_it_cannot_be_changed():
    velocity = np.array([3.0, 3.1])
    curve = DispersionCurve([5, 6], velocity, 0.1)
    velocity[0] = 9
    for each in curve, pickle.loads(pickle.dumps(curve)):
        assert each.velocity.tolist() == [3.0, 3.1]
        with pytest.raises(ValueError, match="read-only"):
            each.error[0] = 1
        with pytest.raises(AttributeError):
            each.mode = 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"periods": [5, 0]}, r"periods\[1\] is 0"),
        ({"periods": []}, "one or more"),
        ({"velocity": [3]}, "1 velocities for 2 periods"),
        ({"velocity": [3, np.nan]}, "finite"),
        ({"velocity": [3000, 3100]}, "in km/s"),
        ({"error": 0}, "give None"),
        ({"error": [1, 2, 3]}, "one number, or 2"),
        ({"wave": "R"}, "'rayleigh'"),
        ({"kind": "U"}, "'group'"),
        ({"mode": -1}, "mode is -1"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(sc.InputError, match=message):
        DispersionCurve(**{"periods": [5, 6], "velocity": [3, 3.1]} | change)
