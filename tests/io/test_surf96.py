import contextlib
import io
import re
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seiscore as sc
from seiscore.records import DispersionCurve

SURF96 = """\
SURF96 R C X  0  22.5  3.70  0.12  8.5
SURF96 L U T  1  10.0  3.40  0.05

surf96 r c x  0  12.0  3.25  0.03
"""
CURVES = [
    DispersionCurve([22.5, 12], [3.7, 3.25], [0.12, 0.03], kind="phase").to_dict(),
    DispersionCurve([10], [3.4], 0.05, wave="love", mode=1).to_dict(),
]


def read(text, **options):
    return [curve.to_dict() for curve in sc.io.read_dispersion(io.StringIO(text), **options)]


@pytest.mark.parametrize(
    "text",
    [
        SURF96,
        "\ufeffPicks of 2020\r\n# 1 2 3 4\r\n" + SURF96.replace("\n", "\r\n"),
        re.sub(" +", ",", SURF96),
        re.sub(" +", ";", SURF96).replace(".", ","),
        re.sub(" +", "\t", SURF96),
    ],
)
def test_a_curve_for_each_wave_kind_and_mode(text):
    assert read(text) == CURVES
    assert read(text, wave="love") == CURVES[1:]


def test_what_is_written_is_read_back(tmp_path):
    curves = [DispersionCurve(**each) for each in CURVES]
    curves.append(DispersionCurve([0.01666667, 1234.567], [0.1412345, 4]))
    sc.io.write_dispersion(curves, path := tmp_path / "a.dsp")
    assert read(path.read_text()) == [curve.to_dict() for curve in curves]
    assert path.read_text().splitlines()[2].split()[:5] == ["SURF96", "L", "U", "X", "1"]
    with pytest.raises(sc.StorageError, match="overwrite=True"):
        sc.io.write_dispersion(curves[0], path)
    sc.io.write_dispersion(curves[0], path, overwrite=True)
    assert read(path.read_text()) == CURVES[:1]
    with pytest.raises(sc.InputTypeError, match="DispersionCurve"):
        sc.io.write_dispersion(path, curves)


def test_an_empty_column_of_errors_is_none():
    table = "period,velocity,error\n10,3.1,\n20,3.3,\n"
    assert read(table, wave="love", kind="group")[0]["error"] is None


def test_attenuation_and_missing_errors_are_announced():
    with pytest.warns(sc.SeiscoreWarning, match="1 of the lines hold attenuation"):
        assert read(SURF96 + "SURF96 R G X 0 20 1e-4 1e-5") == CURVES
    with pytest.warns(
        sc.SeiscoreWarning, match="line 4: an error of 0, or none, is taken as 1 km/s"
    ):
        assert read(SURF96.replace("0.03", "0"))[0]["error"] == [0.12, 1]


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("10 3.1 0.05\n20 3.3 0.1", None),
        ("Group velocity (m/s);Period (s);sigma\n3100;10;50\n3300;20;100", None),
        ("0.1 7 3.1 0.05\n0.05 7 3.3 0.1", "frequency - velocity error"),
    ],
)
def test_tables(text, columns):
    (curve,) = read(text, wave="love", kind="group", columns=columns)
    assert (curve["wave"], curve["kind"]) == ("love", "group")
    found = [curve[name] for name in ("periods", "velocity", "error")]
    assert found == pytest.approx(np.array([[10, 20], [3.1, 3.3], [0.05, 0.1]]))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("L U", "A U", "line 2: the wave is 'A'"),
        ("L U", "L Q", "line 2: the kind is 'Q'"),
        ("T  1", "T -1", "line 2: mode is -1"),
        ("10.0", "0", "line 2: period is 0"),
        ("3.40", "3400", "line 2: velocity is 3400; it must be in km/s"),
        ("3.40", "x", "line 2: velocity is 'x'"),
        ("0.05", "-1", "line 2: error is -1"),
        ("0.05", "", "line 2: after SURF96"),
        ("surf96", "surf69", "line 4: a row of numbers must start with SURF96"),
        (SURF96, "10 3.1\n20 3.3", "give wave= and kind="),
    ],
)
def test_errors_name_the_line(old, new, message):
    with pytest.raises(sc.InputError, match=message):
        read(SURF96.replace(old, new))


@given(
    st.sampled_from([SURF96, "freq velocity error\n1 3.1 0.1\n2 3.0 0.1\n"]),
    st.floats(0, 1),
    st.integers(0, 4),
    st.sampled_from(["", "\n", ",", ";", '"', "-", "0", "inf", "nan", "1e308", "1e-320"]),
)
def test_damaged_text_gives_curves_or_our_error(text, place, removed, inserted):
    pieces = re.split(r"(\s+)", text)
    start = int(place * len(pieces))
    pieces[start : start + removed] = [inserted]
    with contextlib.suppress(sc.SeiscoreError), warnings.catch_warnings():
        warnings.simplefilter("ignore", sc.SeiscoreWarning)
        assert read("".join(pieces), wave="rayleigh", kind="phase")


def test_korea(data):
    phase, group = sc.io.read_dispersion(data / "vs-inversion-korea" / "nnall.dsp")
    assert [(c.kind, len(c), len(c.between(0, 40))) for c in (phase, group)] == [
        ("phase", 371, 203),
        ("group", 65, 28),
    ]
