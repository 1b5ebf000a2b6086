"""What holds for every reader and every writer."""

import re
from functools import partial

import pytest

import seiscore as sc
from tests.io.test_ruptures_writing import SMALL
from tests.support.common import CRUST, TENSOR

ORIGIN = sc.Origin(30, 78, 12, "2020-01-02")
WRITERS = {
    "model": partial(sc.io.write_model, CRUST),
    "tensor": partial(sc.io.write_tensor, TENSOR, ORIGIN),
    "rupture": partial(sc.io.write_rupture, SMALL),
}
SUFFIXES = {
    "model": {".txt": "table", ".mod": "model96", ".fk": "fk", ".nd": "nd"},
    "tensor": {".xml": "quakeml", ".cmt": "cmtsolution", ".meca": "meca"},
    "rupture": {".fsp": "fsp", ".srf": "srf"},
}


@pytest.mark.parametrize("kind", WRITERS)
def test_the_format_is_the_one_given_or_else_that_of_the_suffix(tmp_path, kind):
    def written(name, **options):
        WRITERS[kind](tmp_path / name, overwrite=True, **options)
        return re.sub(r"smi:[^\"<]*", "", (tmp_path / name).read_text())  # QuakeML's random ids

    suffixes = SUFFIXES[kind]
    by_suffix = [written("a" + suffix.upper()) for suffix in suffixes]
    by_name = [written("b" + min(suffixes), format=format) for format in suffixes.values()]
    assert by_suffix == by_name
    assert len(set(by_name)) == len(suffixes)


@pytest.mark.parametrize("name", ["out", "out.dat"])
@pytest.mark.parametrize("kind", WRITERS)
def test_a_suffix_that_names_no_format_is_refused(tmp_path, kind, name):
    with pytest.raises(sc.InputError, match=f"none of {', '.join(SUFFIXES[kind])}; give format="):
        WRITERS[kind](tmp_path / name)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("kind", "name", "read"),
    [
        ("tensor", "a.xml", lambda *a, **k: sc.io.read_event(*a, **k).tensor),
        ("tensor", "a.cmt", lambda *a, **k: sc.io.read_event(*a, **k).tensor),
        ("tensor", "a.cmt", lambda *a, **k: sc.io.read_point_sources(*a, **k)[0].tensor),
        ("rupture", "a.fsp", lambda *a, **k: sc.io.read_rupture(*a, **k).tensor),
    ],
)
def test_the_encoding_that_is_given_is_used(tmp_path, kind, name, read):
    WRITERS[kind](path := tmp_path / name)
    expected = read(path)
    remark = "<comment><text>Zürich</text></comment><origin "
    text = path.read_text().replace("UNKNOWN", "Zürich").replace("<origin ", remark)
    path.write_text(text, encoding="cp500")  # EBCDIC, which nothing guesses
    with pytest.raises(sc.InputError):
        read(path)
    assert read(path, encoding="cp500").ned.tolist() == expected.ned.tolist()
    with pytest.raises(sc.InputError, match="encoding is 'runes'"):
        read(path, encoding="runes")
