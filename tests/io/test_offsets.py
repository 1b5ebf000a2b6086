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
ANGLES = "lon lat los(m) err incidence heading\n84.1 27 0.1 0.01 30 0\n84.2 27 0.2 0.01 30 -90\n"
KITE = """\
# node_id, focal_point_E, focal_point_N, theta, phi, median_displacement, absolute_weight
node_0-0_64, 0.1, 0.2, 1.0471976, 3.1415927, 0.01, 10000.0
node_0-64_64, 0.3, 0.2, 1.0471976, -1.5707963, 0.02, 2500.0
"""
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


def test_the_header_of_psvelo_and_names_after_a_title():
    text = "# Long. Lat. Evel Nvel Esig Nsig CorEN SITE\n22 18 10 20 1 2 0.1 A\n"
    with pytest.warns(sc.SeiscoreWarning, match="not used: CorEN"):
        sites = sc.io.read_gnss(io.StringIO(text), units="mm")
    assert (sites.east_m, sites.north_m, sites.north_error_m) == (0.01, 0.02, 0.002)
    text = "# Track 12: Lon, Lat, disp(m), sigma, unitE, unitN, unitU\n22 18 0.1 1 -0.6 0 0.8\n"
    scene = sc.io.read_insar(io.StringIO(text))
    assert (scene.longitude, scene.look_east) == (22, -0.6)


def test_placeholders_are_no_offsets():
    text = GNSS.replace("-316", "-9999").replace("2,3,7", "2,3,9999.0")
    with pytest.warns(sc.SeiscoreWarning, match=r"-9999 in east \(line 3\)|line 3: up is left out"):
        sites = sc.io.read_gnss(io.StringIO(text))
    assert np.isnan([sites.east_m[1], sites.up_m[1]]).all()
    assert sites.north_m[1] == -1.3
    assert sc.io.read_gnss(io.StringIO(text), missing_values=()).east_m[1] == -9.999


def test_a_masked_point_is_left_out_of_the_options_too():
    with pytest.warns(sc.SeiscoreWarning, match="line 2: points that lack a value .* 1 of 2"):
        scene = sc.io.read_insar(io.StringIO(INSAR.replace("-5.9", "nan")), error_m=[1, 2])
    assert (scene.displacement_m.tolist(), scene.error_m.tolist()) == ([0.08], [2])


def test_a_lost_benchmark_leaves_the_reference_where_it_is():
    text = LEVELLING.replace("78;0;0", "78;;1") + "C;30,3;78;2;4\n"
    with pytest.warns(sc.SeiscoreWarning, match="line 2: points that lack a value"):
        line = sc.io.read_levelling(io.StringIO(text), reference=1)
        assert line.names[line.reference] == "B"
        with pytest.raises(sc.InputError, match="line 2: the reference has no value"):
            sc.io.read_levelling(io.StringIO(text))


def test_one_error_lists_all_that_is_missing():
    with pytest.raises(sc.InputError, match=r"latitude.*units=.*look vector.*error_m=.*known: y$"):
        sc.io.read_insar(io.StringIO("lon y los\n22 18 0.01\n"))
    with pytest.raises(sc.InputError, match=r"units=.*east_error, north_error"):
        sc.io.read_gnss(io.StringIO("lon lat east north\n22 18 1 2\n"))


def looks(scene):
    return np.transpose([scene.look_east, scene.look_north, scene.look_up])


# Flying north, a radar that looks right is west of its scene; flying west, it is south of it.
WEST_AND_SOUTH = np.array([[-0.5, 0, 0.75**0.5], [0, -0.5, 0.75**0.5]])


def test_angles_in_place_of_a_look_vector():
    assert looks(sc.io.read_insar(io.StringIO(ANGLES))) == pytest.approx(WEST_AND_SOUTH)
    isce = ANGLES.replace("heading", "isce_azimuth").replace(" 0\n", " 90\n").replace("-90", "180")
    assert looks(sc.io.read_insar(io.StringIO(isce))) == pytest.approx(WEST_AND_SOUTH)
    bare = io.StringIO("lon lat los(m) err\n84 27 0.1 0.01\n")
    assert looks(sc.io.read_insar(bare, incidence=30, heading=0))[0] == pytest.approx(
        WEST_AND_SOUTH[0]
    )
    with pytest.raises(sc.InputError, match=r"isce_azimuth.*not known: azimuth"):
        sc.io.read_insar(io.StringIO(ANGLES.replace("heading", "azimuth")))
    with pytest.raises(sc.InputError, match=r"line 2: the incidence is 0\.52; it must be in degr"):
        sc.io.read_insar(io.StringIO(ANGLES.replace(" 30 ", " 0.52 ")))


def test_the_export_of_kite():
    with pytest.raises(sc.InputError, match="corner="):
        sc.io.read_insar(io.StringIO(KITE))
    with pytest.warns(sc.SeiscoreWarning, match="weights are taken as 1/error² in m"):
        scene = sc.io.read_insar(io.StringIO(KITE), corner=(30, 20))
    assert looks(scene) == pytest.approx(WEST_AND_SOUTH, abs=1e-6)
    assert [scene.latitude[1], scene.longitude[1], *scene.error_m] == pytest.approx(
        [30.2, 20.3, 0.01, 0.02]
    )
    in_metres = io.StringIO(KITE.replace("0.3, 0.2", "0, 11057.4"))
    with pytest.warns(sc.SeiscoreWarning, match="not used: weight"):
        scene = sc.io.read_insar(in_metres, corner=(0, 20), error_m=0.005)
    assert (scene.latitude[1], scene.longitude[1]) == pytest.approx((0.1, 20), abs=1e-5)
