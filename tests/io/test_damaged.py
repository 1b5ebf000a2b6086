"""Whatever a file holds, the outcome is a result or a SeiscoreError."""

import contextlib
import io
import re
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import seiscore as sc
from seiscore.io import sacpz
from seiscore.io.strong_motion import cosmos, esm, peer
from tests.io import test_model_layouts, test_offsets, test_unused
from tests.io.test_phase_cards import CARDS
from tests.io.test_ruptures_layouts import PARSERS as RUPTURE_PARSERS
from tests.support import samples

PARSERS = {
    **{name: (sc.read_model, text) for name, text in samples.MODELS.items()},
    **{
        f"{name}, named": (lambda path, name=name: sc.read_model(path, format=name), text)
        for name, text in samples.MODELS.items()
    },
    "stations": (sc.io.read_stations, samples.STATIONS),
    "stations with heights": (sc.io.read_stations, "code,lat,lon,elev (m)\nA,1,2,30\nB,2,3,410\n"),
    "poles and zeros": (sacpz.read, samples.POLES_AND_ZEROS),
    "cap weights": (sc.io.read_cap_weights, "IU_WCI 140 1 1 1 0 1 21.0 0\nA 9 1 1 1 1 1\n"),
    "phase cards": (
        lambda path: [pick for event in sc.io.read_phase_cards(path) for pick in event.picks],
        CARDS,
    ),
    "gnss": (lambda path: [sc.io.read_gnss(path).latitude], test_offsets.GNSS),
    "insar": (lambda path: [sc.io.read_insar(path).displacement_m], test_offsets.INSAR),
    "levelling": (lambda path: [sc.io.read_levelling(path).up_m], test_offsets.LEVELLING),
    "peer": (peer.read_format, samples.PEER),
    "esm": (esm.read_format, samples.ESM),
    "cosmos": (cosmos.read_format, samples.COSMOS),
    **RUPTURE_PARSERS,
}
# Further layouts for the same readers, with fewer trials each.
LAYOUTS = {
    **{
        f"stations, {name}": (sc.io.read_stations, text)
        for name, text in samples.STATION_FILES.items()
        if name not in ("hypodd", "commas and blanks")  # plain tables, as above
    },
    "gradients": (sc.read_model, test_model_layouts.GRADIENTS),
    "totals": (sc.read_model, test_unused.MODEL + "Total,19,19.1,10.9,8.6,1700,800\n"),
    "kite": (lambda path: [sc.io.read_insar(path, corner=(30, 20)).latitude], test_offsets.KITE),
    "insar with angles": (lambda path: [sc.io.read_insar(path).look_up], test_offsets.ANGLES),
}
WORDS = st.sampled_from(
    [
        "",
        "\n",
        " ",
        ",",
        ";",
        "\t",
        '"',
        "#",
        "(",
        "-",
        "0",
        "-1",
        "1e308",
        "-1e308",
        "1e-320",
        "1e12",
        "nan",
        "inf",
        "∞",
        "²",
        "x",
        "\r",
    ]
)
EDITS = st.lists(
    st.tuples(st.floats(0, 0.999), st.integers(0, 3) | st.just(1000), WORDS | st.text(max_size=3)),
    min_size=1,
    max_size=4,
)


def numbers(result):
    if isinstance(result, sc.LayeredModel):
        return [*result.top_km, *result.vp, *result.vs, *result.density]
    return [x for item in result for x in getattr(item, "data", [])]


@pytest.mark.parametrize("name", PARSERS)
@settings(max_examples=120)
@given(edits=EDITS)
def test_damaged_text(tmp_path, name, edits):
    read_damaged(tmp_path, *PARSERS[name], edits)


@pytest.mark.parametrize("name", LAYOUTS)
@settings(max_examples=40)
@given(edits=EDITS)
def test_damaged_layouts(tmp_path, name, edits):
    read_damaged(tmp_path, *LAYOUTS[name], edits)


def read_damaged(tmp_path, parse, text, edits):
    pieces = re.split(r"(\s+|,)", text)
    for place, removed, inserted in edits:
        start = int(place * len(pieces))
        pieces[start : start + removed] = [inserted]
    (tmp_path / "file").write_bytes("".join(pieces).encode(errors="ignore"))
    with contextlib.suppress(sc.SeiscoreError), warnings.catch_warnings():
        warnings.simplefilter("ignore", sc.SeiscoreWarning)
        assert np.all(np.isfinite(numbers(parse(tmp_path / "file"))))


@pytest.mark.parametrize(
    "parse",
    [
        sc.read_model,
        sc.io.read_stations,
        sc.io.read_event,
        sc.io.read_inventory,
        sc.io.read_waveforms,
    ],
)
@settings(max_examples=15)
@given(content=st.binary(max_size=60))
def test_arbitrary_bytes(tmp_path, parse, content):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(sc.SeiscoreError, match="file"):
        parse(tmp_path / "file")


@pytest.mark.parametrize(
    "parse",
    [
        *(
            PARSERS[name][0]
            for name in ("table", "stations", "poles and zeros", "peer", "esm", "cosmos")
        ),
        sc.io.read_event,
        sc.io.read_inventory,
        sc.io.read_waveforms,
    ],
)
def test_a_file_past_the_limit_is_not_read(tmp_path, parse):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(5 << 30)  # sparse
    with pytest.raises(sc.TooLargeError, match="huge is over the limit"):
        parse(tmp_path / "huge")


@pytest.mark.parametrize(
    ("name", "count"), [("peer", "      6,"), ("esm", " 3\n"), ("cosmos", "       3 raw")]
)
def test_a_header_that_claims_too_many_samples(name, count):
    parse, text = PARSERS[name]
    text = text.replace(count, re.sub(r"\d", "1000000000000", count))
    with pytest.raises(sc.TooLargeError, match="over the limit of 20000000"):
        parse(io.BytesIO(text.encode()))
