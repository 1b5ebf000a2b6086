"""Every public function meets a bad argument with our own error, or else gives a finite result."""

import contextlib
import dataclasses
import shutil
import warnings

import numpy as np
import obspy
import pytest

import seiscore as sc
from tests.support.sound_calls import FIRST_ONLY, parameters_of, public_functions, sound_call

BAD = [None, float("nan"), "x", [], np.ones((2, 3, 2)), -1]
FUNCTIONS = public_functions()


@pytest.fixture(scope="module", autouse=True)
def folder(tmp_path_factory):
    with contextlib.chdir(tmp_path_factory.mktemp("calls")):
        yield


def has_nan(value, depth=3):
    if isinstance(value, obspy.Trace):
        value = value.data
    if isinstance(value, float | complex | np.inexact | np.ndarray):
        return np.asarray(value).dtype.kind in "fc" and bool(np.isnan(value).any())
    if dataclasses.is_dataclass(value):
        value = {name: part for name, part in vars(value).items() if name[0] != "_"}
    if isinstance(value, dict):
        value = list(value.values())
    is_container = isinstance(value, list | tuple | obspy.Stream)
    return depth > 0 and is_container and any(has_nan(part, depth - 1) for part in value)


def fault_of(function, arguments, nan_is_usual):
    """What is wrong with the outcome of a call, or None."""
    shutil.rmtree("export", ignore_errors=True)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", sc.SeiscoreWarning)
        try:
            result = function(**arguments)
        except sc.SeiscoreError:
            return None
        except Exception as error:
            return repr(error)
    return "NaN in silence" if has_nan(result) and not (caught or nan_is_usual) else None


@pytest.mark.filterwarnings("ignore::seiscore.SeiscoreWarning")
@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_argument_in_turn(name):
    function, sound, nan_is_usual = FUNCTIONS[name], {}, False
    parameters = [p.name for p in parameters_of(function) if not isinstance(p.default, bool)]
    if name in FIRST_ONLY:
        parameters = parameters[:1]
    else:
        function, sound = sound_call(name, function)
        if name.endswith(".interval"):
            sound["name"] = next(iter(function.__self__.estimates))
        nan_is_usual = has_nan(function(**sound))
    faults = {
        f"{parameter}={bad!r:.12}": fault_of(function, sound | {parameter: bad}, nan_is_usual)
        for parameter in parameters
        for bad in BAD
    }
    assert {call: fault for call, fault in faults.items() if fault} == {}


def test_the_sweep_sees_a_raw_error_and_a_silent_nan():
    assert "TypeError" in fault_of(lambda x: -x, {"x": None}, nan_is_usual=False)
    assert "NaN" in fault_of(lambda x: {"y": [-x]}, {"x": np.nan}, nan_is_usual=False)
