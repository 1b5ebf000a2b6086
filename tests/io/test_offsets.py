import io

import numpy as np
import pytest

import seiscore as sc

GNSS = """site,lon,lat,east (mm),north (mm),up (mm),sig_e,sig_n,sig_u
0012,85.3,27.8,-445,-1830,NaN,2,3,NaN
NA,85.3,27.6,-316,-1300,606,2,3,7
"""
INSAR = (
    "lon lat los(cm) err Elos Nlos Ulos\n84.1 27.0 -5.9 1.1 0.6 0 0.8\n84.2 27.2 8 1 0.6 0 0.8\n"
)
LEVELLING = "bm;lat;lon;dh [cm];error [mm]\nA;30,1;78;0;0\nB;30,2;78;14,5;4\n"


def test_gnss_with_a_missing_component():
    found = sc.io.read_gnss(io.StringIO(GNSS), weight=2)
    assert (found.names, found.weight, found.latitude[1]) == (("0012", "NA"), 2, 27.6)
    assert found.up_m == pytest.approx([np.nan, 0.606], nan_ok=True)
    assert found.north_error_m == pytest.approx(0.003)


def test_insar_and_levelling():
    scene = sc.io.read_insar(io.StringIO(INSAR), ramp="offset")
    assert (scene.displacement_m[0], scene.error_m[0]) == pytest.approx((-0.059, 0.011))
    line = sc.io.read_levelling(io.StringIO(LEVELLING))
    assert (line.up_m[1], line.error_m[1]) == pytest.approx((0.145, 0.004))


def test_single_letters_between_blanks_and_units_that_differ():
    text = "site lon lat U N E sU(mm) sN sE\nA 85 28 0.3 0.2 0.1 3 2 1\n"
    found = sc.io.read_gnss(io.StringIO(text), units="m")
    assert (found.up_m[0], found.east_m[0], found.east_error_m[0]) == (0.3, 0.1, 0.001)


def test_a_bare_table_with_its_errors_given():
    text, columns = io.StringIO("1 2 9 30\n1 3 9 40\n"), "latitude longitude - up"
    found = sc.io.read_gnss(text, columns=columns, units="cm", up_error_m=0.01)
    assert (found.up_m[1], found.up_error_m[1]) == (0.4, 0.01)


def test_the_files_of_gorkha(data):
    folder = data / "static-gorkha-2015"
    sites = sc.io.read_gnss(folder / "20150425Nepal_ARIA_Final_Offsets_v4.txt")
    row = sites.names.index("CHLM")
    assert (len(sites), sites.north_m[row], sites.up_error_m[row]) == pytest.approx(
        (13, -1.39, 0.003993)
    )
    scene = sc.io.read_insar(folder / "varres_T048_insar.txt", units="mm")
    assert (len(scene), scene.latitude[0], scene.displacement_m.max()) == pytest.approx(
        (756, 27.05, 1.076), rel=1e-3
    )


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (sc.io.read_gnss, GNSS.replace("2,3,7", "2,0,7"), "line 3: north_error_m is 0"),
        (sc.io.read_gnss, GNSS.replace("85.3,27.6", "27.6,95.3"), "line 3.*swapped"),
        (sc.io.read_gnss, GNSS.replace(" (mm)", ""), "no unit"),
        (sc.io.read_gnss, GNSS.replace("sig_u", "x"), "no column is named up_error"),
        (sc.io.read_gnss, GNSS.replace("up (mm)", "z (mm)"), "an error of up, but no column"),
        (sc.io.read_insar, INSAR.replace("1 0.6 0 0.8", "1 0.6 0 0.2", 2), "line 2: the look"),
        (sc.io.read_levelling, "1 2 3 4\n", "give columns="),
    ],
)
def test_bad_tables(read, text, message):
    with pytest.raises(sc.InputError, match=message):
        read(io.StringIO(text))
