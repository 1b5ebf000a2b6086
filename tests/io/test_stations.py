"""Stations in the layouts of other programs."""

import io

import numpy as np
import pytest

import seiscore as sc
from tests.support.samples import STATION_FILES as FILES

PLACES = np.array([[38.1, -22.25, 0.45], [-8.205, 112.785, -1.455]])
WITH_LOCATION = ["XX.ALFA", "XX.BRAV.01"]
IDS = {"hypoinverse 2": WITH_LOCATION, "pyrocko": WITH_LOCATION, "specfem": ["XX.ALFA", "XX.BRAV"]}


def read(text, **options):
    return sc.io.read_stations(io.StringIO(text), **options)


def places(stations):
    return np.array([(s.latitude, s.longitude, s.elevation_km) for s in stations])


@pytest.mark.parametrize("layout", FILES)
def test_each_layout(layout):
    stations = read(FILES[layout])
    assert [station.id for station in stations] == IDS.get(layout, ["ALFA", "BRAV"])
    assert places(stations) == pytest.approx(PLACES)


def test_tables_in_other_forms():
    assert read("XX ALFA 1 2 450")[0].id == "XX.ALFA"
    assert read("ALFA  38.1234  22.3456 ") == [sc.Station("ALFA", 38.1234, 22.3456)]
    tabs = FILES["minutes and seconds"].replace(";", "\t").replace("-1455", "-1.455")
    assert places(read(tabs)) == pytest.approx(PLACES)
    assert not places(read(FILES["hypodd"], columns="station latitude longitude -"))[:, 2].any()


def test_an_order_that_cannot_be_told(data):
    with pytest.warns(sc.SeiscoreWarning, match="latitude first.*columns="):
        first = sc.io.read_stations(data / "ff-laquila-2009" / "stations.txt")[0]
    assert first == sc.Station("AQG", 42.37347, 13.33703)


def test_real_decks(data):
    folder = data / "formats-model"
    seisan = sc.io.read_stations(folder / "seisan" / "STATION0.HYP")
    assert (len(seisan), seisan[0].code) == (25, "301")
    assert places(seisan)[0] == pytest.approx([71 + 34.71 / 60, 129 + 5.94 / 60, 0])
    hypo71 = sc.io.read_stations(folder / "hypo71" / "HYPO71.INP")
    assert places(hypo71)[2] == pytest.approx([14 + 43.68 / 60, -91 - 37.54 / 60, 0.885])


def test_minutes_with_no_point():
    card = "  ALFA38 3000N 22 1500E\n"
    assert read("HEAD\n" + card) == [sc.Station("ALFA", 38.5, 22.25)]
    with pytest.warns(sc.SeiscoreWarning, match="SEISAN's thousandths"):
        assert read(card) == [sc.Station("ALFA", 38.05, 22.025)]


@pytest.mark.parametrize(
    ("layout", "old", "new", "message"),
    [
        ("seisan", "1455  0.00", "1455 -0.14", "line 5: the time corrections of 1"),
        ("seisan", " WEST", " CHAR 38.1 22.25 450", "out of a card's columns are left out: 3"),
        ("hypoinverse 1", "15.00W", "15.00 ", "no letter is taken as west"),
        ("hypoinverse 2", "HHN  38  6", "HHN  38  7", "line 2: XX.ALFA: of several positions"),
        ("hypoinverse 2", "4500.2     0.00", "4500.2     0.25", "line 1: the time corrections"),
        ("velest", "2  0.00", "2  0.12", "line 3: the time corrections"),
        ("nonlinloc", "GTMODE", "INCLUDE", "line 1: any stations in the file"),
        ("pyrocko", "450.0 0.0", "450.0 30", "line 1: the depths of sensors"),
        ("pyrocko", "BHE 90", "BHE 75", "line 2: the directions"),
        ("specfem", "450.0 0.0", "450.0 30", "not used: burial"),
    ],
)
def test_what_is_not_used_is_said(layout, old, new, message):
    with pytest.warns(sc.SeiscoreWarning, match=message):
        assert places(read(FILES[layout].replace(old, new))) == pytest.approx(PLACES)


@pytest.mark.parametrize(
    ("layout", "old", "new", "message"),
    [
        ("seisan", "15.00W", "75.00W", "line 4: the minutes are 75"),
        ("velest", "38.1000N", "38.1000 ", "line 2: a code of 6 letters"),
        ("nonlinloc", "LATLONDM", "XYZ", "line 2: the position is given as 'XYZ'"),
        ("pyrocko", " -1455.0 0.0", "", "line 4: expected NET.STA.LOC"),
        ("letters", "8.205S", "8.205E", "line 2: latitude is '8.205E'"),
    ],
)
def test_errors(layout, old, new, message):
    with pytest.raises(sc.InputError, match=message):
        read(FILES[layout].replace(old, new))


@pytest.mark.parametrize(
    "names", [("ALFA_XX", "AB_YY"), ("XX_ALFA", "YY_AB"), ("XX.ALFA", "YY.AB")]
)
def test_either_order_of_codes_in_a_weight_file(names):
    text = "".join(f"{name} 110 1 1 1 1 1\n" for name in names)
    assert list(sc.io.read_cap_weights(io.StringIO(text))) == ["XX.ALFA", "YY.AB"]
