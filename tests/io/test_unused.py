"""A reader of tables uses everything in a file, or says what it did not use."""

import io
from functools import partial

import pytest

import seiscore as sc

MODEL = """\
layer,thickness,vp,vs,density,qp,qs
sediment,4,5.0,2.9,2.5,200,100
crust,15,6.1,3.5,2.8,600,300
mantle,0,8.0,4.5,3.3,900,400
"""
ROWS = "4 5.0 2.9 2.5\n15 6.1 3.5 2.8\n0 8.0 4.5 3.3\n"
STATIONS = "station,lat,lon\nALFA,18.1,22.3\nBRAV,18.4,22.9\n"


def speeds(text):
    return sc.read_model(io.StringIO(text)).vs.tolist()


def codes(text):
    return [station.code for station in sc.io.read_stations(io.StringIO(text))]


def periods(text):
    return sc.io.read_dispersion(io.StringIO(text), wave="love", kind="group")[0].periods.tolist()


says = partial(pytest.warns, sc.SeiscoreWarning)


@pytest.mark.parametrize("header", ["Tiefe;P;S;Dichte", "# Tiefe (km) P S Dichte", "a  b c  d  e"])
def test_a_header_with_unknown_names_is_refused(header):
    with pytest.raises(sc.InputError, match=r"line 1: these names are not known.*columns="):
        speeds(f"{header}\n{ROWS}")


@pytest.mark.parametrize("line", ["Espesor P S Densidad", "Espesor de capa Onda P Onda S Densidad"])
def test_what_may_be_a_header_or_a_title(line):
    with says(match="line 1: if this is a header.*read as thickness, vp, vs, density"):
        assert speeds(f"{line}\n{ROWS}") == [2.9, 3.5, 4.5]
    assert speeds(f"A model of the upper Rhine graben\n{ROWS}") == [2.9, 3.5, 4.5]


def test_unknown_headers_of_other_tables():
    with says(match="read as station, latitude, longitude"):
        codes("Istasyon Boylam Enlem\nALFA 30.5 40.1")
    with says(match="read as period, velocity"):
        periods("Frequenz Geschwindigkeit\n2 0.4\n4 0.3")
    with says(match="read as depth, vp, vs, density"):
        speeds("Tiefe P S Dichte Q1 Q2\n0 5 3 2 90 50\n3 5 3 2 90 50\n3 6 3.5 2.8 90 50\n")


def test_unknown_columns_are_named():
    with says(match="not used: Q_shear; name them with columns=|filled in: Qs = Qp/2") as said:
        speeds(MODEL.replace("qs", "Q_shear"))
    assert len(said) == 2
    with says(match="not used: z, datum"):
        codes("station lat lon z datum nothing\nALFA 1 2 450 ED50 0")
    with says(match="not used: mode"):
        periods("period velocity mode\n10 3.1 1")


def test_a_line_under_the_header():
    with says(match="line 2: this line under the header"):
        speeds("thickness vp vs density\nkft kft/s kft/s pcf\n" + ROWS)
    assert codes("station,lat,lon\nALFA,18N,22E\nBRAV,18.4N,22.9E") == ["ALFA", "BRAV"]


def test_a_damaged_first_row_is_not_a_silent_title():
    with says(match="line 1: this is taken for a title"):
        codes("ALFA 18.1 ?\nBRAV 18.4 22.9\n")


def test_a_lone_unit_stays_under_its_column():
    text = "vp,vs,rho,thickness\n-,-,-,m\n5,2.9,2.5,400\n8,4.5,3.3,0"
    assert sc.read_model(io.StringIO(text)).thickness_km[0] == 0.4


@pytest.mark.parametrize(
    "row", ["Total,19,19.1,10.9,8.6,1700,800", "Total thickness:,19", "**Mean**,6,6,4,3,567,267"]
)
def test_a_total_is_no_layer(row):
    with says(match="line 5: .* is a total or an average"):
        assert speeds(MODEL + row) == [2.9, 3.5, 4.5]


def test_a_total_with_no_label():
    with says(match="line 4: .* is a total"):
        assert speeds(ROWS + "19 19.1 10.9 8.6") == [2.9, 3.5, 4.5]


def test_words_of_totals_may_be_names():
    assert codes(STATIONS + "SUM,17.2,23.4") == ["ALFA", "BRAV", "SUM"]
    assert speeds(MODEL.replace("crust", "average crust")) == [2.9, 3.5, 4.5]
    with says(match="line 4: .* is a total"):
        assert codes(STATIONS + "AVG,18.25,22.6") == ["ALFA", "BRAV"]


def test_labels_that_look_like_comments():
    assert speeds(MODEL.replace("sediment", "**sediment**")) == [2.9, 3.5, 4.5]
    assert speeds(MODEL.replace("sediment", "# sediment")) == [3.5, 4.5]
    for label in "*crust", "#2":
        with says(match="line 3: .* is taken for a comment"):
            assert speeds(MODEL.replace("crust", label)) == [2.9, 4.5]


def test_a_cell_of_two_lines():
    assert codes(STATIONS.replace("ALFA", '"Upper\nDam"')) == ["Upper Dam", "BRAV"]
