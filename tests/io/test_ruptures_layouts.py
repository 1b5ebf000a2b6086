"""Small rupture files of our own, and what people do to them."""

import io
import re

import numpy as np
import pytest
from obspy import UTCDateTime

import seiscore as sc
from seiscore.io import read_point_sources, read_rupture

# Each plane strikes north from the equator and dips 30° east, in 2 by 2 subfaults of 2 by 2 km.
# There, 2 km is 0.018087° of latitude, and 2 cos 30° km is 0.015559° of longitude.
FSP = """\
% Event : Test 03/04/2001
% Loc : LAT = 0.009044 LON = 10.015559 DEP = 6.0
% Size : LEN = 4 km WID = 4 km Mo = 1.2e18 Nm
% Mech : STRK = 0 DIP = 30 RAKE = 80
% Rupt : HypX = 2 km HypZ = 2 km avTr = 999 s avVr = -99 km/s
% Invs : Dx = 2 km Dz = 2 km Nsg = 1
% Invs : LEN = 2 s SHF = 1 s
% SVF : triang
% DEPTH P-VEL S-VEL DENS
% 0 6 3 3
% Nsbfs = 4 subfaults
% Coordinates are given for top-center of each subfault
% LAT LON X==EW Y==NS Z SLIP RAKE TRUP RISE
0.000000 10.000000 0 0 5 1 90 0.1 1.1
0.018087 10.000000 0 0 5 2 91 0.2 1.2
0.000000 10.015559 0 0 6 3 92 0.3 1.3
0.018087 10.015559 0 0 6 4 93 0.4 1.4
"""
PARAM = """\
#Total number of fault_segments= 1
#Fault_segment = 1 nx(Along-strike)= 2 Dx= 2.00km ny(downdip)= 2 Dy= 2.00km
#Boundary of Fault_segment 1. EQ in cell 1,2. Lon: 10.015559 Lat: 0.0
10.0 0.0 5.0
0.000000 10.000000 5 100 90 0 30 0.1 1 3 1.2e24
0.018087 10.000000 5 200 91 0 30 0.2 2 2 2.4e24
0.000000 10.015559 6 300 92 0 30 0.3 0 0 3.6e24
0.018087 10.015559 6 400 93 0 30 0.4 0 2 4.8e24
"""
PLANE = "PLANE 1\n9.992220 0.009044 2 2 4 4\n0 30 4.5 -1 3\n"
SRF = f"""\
2.0
# a comment
{PLANE}POINTS 4
10.000000 0.000000 5 0 30 4e10 0.1 0.5 3e5 3
90 100 3 0 0 0 0
0 150
50
10.000000 0.018087 5 0 30 4e10 0.2 0.5 3e5 3
91 200 2 0 0 0 0
0 400
10.015559 0.000000 6 0 30 4e10 0.3 0.5 3e5 3
92 300 2 0 0 0 0
0 600
10.015559 0.018087 6 0 30 4e10 0.4 0.5 3e5 3
93 0 0 0 0 0 0
"""
_SOURCE = """\
event name: test
time shift: {}
half duration: {}
latitude: -31.5
longitude: -72.5
depth: 17
Mrr: 1e25
Mtt: 2e25
Mpp: -3e25
Mrt: 4e25
Mrp: 5e25
Mtp: 6e25
"""
CMT = f"PDEW2015 9 16 22 54 60.00 -31.6 -71.7 22\n{_SOURCE.format(10, 4)}\n{_SOURCE.format(3, 0)}"


def arrays(path):
    rupture = read_rupture(path)
    times = [x for x in (rupture.rupture_time, rupture.rise_time) if x is not None]
    return [rupture.moments, rupture.rake, rupture.fault.latitude, rupture.fault.depth_km, *times]


def read(text, *changes, **options):
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return read_rupture(io.StringIO(text), **options)


def doubtful(match, *arguments):
    with pytest.warns(sc.SeiscoreWarning, match=match):
        return read(*arguments)


def with_windows(names, values):
    header, _, rows = FSP.partition(" SLIP RAKE TRUP RISE\n")
    rows = [" ".join([*row.split()[:5], values]) for row in rows.splitlines()]
    return "\n".join([f"{header} {names}", *rows])


WINDOWS = with_windows("SLIP RAKE TRUP TW1 rkTW1 TW2 rkTW2", "4 90 0 1 90 3 90")
PARSERS = {
    "fsp": (arrays, FSP),
    "param": (arrays, PARAM),
    "srf": (arrays, SRF),
    "cmtsolution": (lambda path: [s.tensor.ned for s in read_point_sources(path)], CMT),
}


def test_top_centres_and_centres():
    top, centre = read(FSP).fault, read(FSP, ("top-center", "center")).fault
    np.testing.assert_allclose(top.depth_km, [5.5, 5.5, 6.5, 6.5])
    np.testing.assert_allclose(top.longitude[::2], [10.00778, 10.02334], atol=1e-5)
    np.testing.assert_allclose(centre.depth_km, [5, 5, 6, 6])


@pytest.mark.parametrize("text", [FSP, PARAM, SRF], ids=["fsp", "param", "srf"])
def test_rows_as_windows_saves_them(text):
    saved = io.BytesIO(text.replace(" 0.", "\t0.").replace("\n", " \r\n\r\n").encode("utf-16"))
    np.testing.assert_allclose(read_rupture(saved).rupture_time, [0.1, 0.2, 0.3, 0.4])


def test_a_plane_across_the_date_line():
    fault = read(FSP, ("10.000000", "179.990000"), ("10.015559", "-179.994441")).fault
    np.testing.assert_allclose(fault.longitude[::2], [179.99778, -179.98666], atol=1e-5)


@pytest.mark.parametrize(
    "change", [("STRK = 0", "STRK = 40"), ("STRK = 0", "STRK = 180"), ("DIP = 30", "DIP = 60")]
)
def test_rows_outweigh_the_header(change):
    rupture = doubtful("the rows from line 14 show", FSP, change)
    (segment,) = rupture.fault.segments
    assert (np.cos(np.radians(segment.strike)), segment.dip) == pytest.approx((1, 30), rel=1e-4)
    assert rupture.slip_m.tolist() == [1, 2, 3, 4]


def test_a_dip_past_the_vertical_keeps_the_mechanism():
    rupture = read(FSP, ("STRK = 0 DIP = 30", "STRK = 180 DIP = 150"), (" 1 90 ", " 1 40 "))
    assert (rupture.fault.strike[0], rupture.fault.dip[0], rupture.rake[0]) == (0, 30, -40)


def test_negative_slip_runs_the_other_way():
    rupture = read(FSP, (" 1 90 ", " -1 90 "))
    assert (rupture.slip_m[0], rupture.rake[0]) == (1, 270)


def test_a_missing_row_leaves_the_others_in_place():
    last = FSP.splitlines()[-1]
    fault = doubtful("promises 4 rows.*not form a plane grid", FSP, (last, "")).fault
    np.testing.assert_allclose(fault.depth_km, [5.5, 5.5, 6.5])
    np.testing.assert_allclose(fault.area_km2, 4)


def test_a_fault_above_the_ground_is_lowered():
    changes = (" 0 0 5 ", " 0 0 -1 "), (" 0 0 6 ", " 0 0 0 "), ("DEP = 6", "DEP = 1")
    assert doubtful("1 km above the ground", FSP, *changes).fault.depth_km[0] == pytest.approx(0.5)


def test_unknown_values():
    assert doubtful("no rise time", FSP, (" 1.4\n", " 999\n")).rise_time[3] in (1.2, 1.3)
    assert read(FSP, ("4 93 0.4", "0 999 -99"), ("1.2e18", "7e17")).rupture_time[3] in (0.2, 0.3)
    assert read(FSP, (" 93 ", " -99 ")).rake[3] == -99
    assert doubtful("slip of 1 subfaults", FSP, (" 4 93 ", " -99 93 ")).slip_m[3] == 0
    assert doubtful("columns PEAK were", FSP, ("RISE", "PEAK")).rise_time is None


def test_where_the_rigidity_comes_from():
    potency, table = 4e6 * 10, "% DEPTH P-VEL S-VEL DENS\n% 0 6 3 3\n"
    assumed = "% assumed shear modulus:\n% [10**10 N/m^2]\n% 3.30\n"
    assert read(FSP).moment == pytest.approx(2.7e10 * potency)
    assert read(FSP, (table, assumed)).moment == pytest.approx(3.3e10 * potency)
    assert read(FSP, (table, "")).moment == pytest.approx(1.2e18)
    assert read(FSP, rigidity=1e10).moment == pytest.approx(1e10 * potency)
    assert doubtful("water", FSP, ("6 3 3", "1.5 0 1")).moment == pytest.approx(1.2e18)
    assert doubtful("says 1.2e.25", FSP, ("e18", "e25")).moment == pytest.approx(2.7e10 * potency)
    assert read(PARAM).rigidity == pytest.approx(3e10, rel=1e-4)
    assert read(SRF).rigidity == pytest.approx(2.7e10)
    old = ("2.0\n", "1.0\n"), (" 3e5 3", "")
    assert doubtful("no rigidity", SRF, *old).rigidity == pytest.approx(3e10)
    assert read(SRF, *old, rigidity=2e10).rigidity == pytest.approx(2e10)


def test_hypocentres():
    assert read(FSP).hypocenter.time == UTCDateTime(2001, 3, 4)
    # 0.4 km above the plane: the way back is along its normal.
    assert read(FSP, ("DEP = 6.0", "DEP = 5.6")).hypocenter.depth_km == pytest.approx(5.9, 1e-4)
    far = doubtful("off the fault.*stated place", FSP, ("DEP = 6.0", "DEP = 20")).hypocenter
    assert (far.latitude, far.depth_km) == pytest.approx((0.009044, 6), abs=1e-5)
    for origin in read(PARAM).hypocenter, read(SRF).hypocenter:
        place = origin.latitude, origin.longitude, origin.depth_km
        assert place == pytest.approx((0, 10.015559, 6), abs=1e-4)


def test_the_headers_that_the_usgs_writes_today():
    origin = read(PARAM, ("cell 1,2.", "cell ( 1, 2).")).hypocenter
    assert (origin.latitude, origin.depth_km) == pytest.approx((0, 6), abs=1e-4)
    rupture = read(FSP, ("03/04/2001", "2001-03-04T05:06:07 UTC"), ("P-VEL S-VEL", "P_VEL S_VEL"))
    assert rupture.hypocenter.time == UTCDateTime(2001, 3, 4, 5, 6, 7)
    assert rupture.rigidity.vs.tolist() == [3]


@pytest.mark.parametrize(
    ("near", "far", "moved"),
    [(0, 0.8, 0.4), (0.2, 0.6, 0.2), (0.5, 0.5, 0), (0, 5, 0)],
    ids=["first point", "second point", "centre", "unrelated outline"],
)
def test_param_rows_move_to_the_centres_that_the_outline_shows(near, far, moved):
    a, b = -near, 1 + far  # in subfaults from the first row
    corners = [(a, a), (b, a), (b, b), (a, b), (a, a)]
    outline = "".join(f"{10 + 0.015559 * y} {0.018087 * x} {5 + y}\n" for x, y in corners)
    fault = read(PARAM, ("10.0 0.0 5.0\n", outline), ("EQ in", "")).fault
    place = fault.latitude[0], fault.longitude[0], fault.depth_km[0]
    assert place == pytest.approx((0.018087 * moved, 10 + 0.015559 * moved, 5 + moved), abs=1e-4)


def test_time_windows_add_up():
    rupture = read(WINDOWS)  # triangles that peak at 1 and 2 s, with 1 and 3 m
    assert rupture.slip_rate[0]([0.5, 1.5, 2.5, 3.2]) == pytest.approx([1 / 8, 1 / 2, 3 / 8, 0])
    assert rupture.rise_time == pytest.approx(3, abs=0.1)
    turning = with_windows("SLIP TW1 rkTW1 TW2 rkTW2", "5 3 0 4 90")
    assert doubtful("rake turns", turning).rake == pytest.approx(53.13, abs=0.01)
    doubtful("do not add up", WINDOWS, (" 3 90", " 1 90"))
    doubtful("windows were left out", WINDOWS, ("SHF = 1", "SHF = 999"))


@pytest.mark.parametrize(
    ("stated", "average", "spacing"),
    [(0.5, 3.5, 1.5), (0.5, 2.5, 0.5), (0, 999, 2), (-1, 999, 3), (2, 999, 2), (3, 999, 3)],
    ids=["overlap", "shift", "no overlap", "gap", "shift of a length", "longer shift"],
)
def test_the_spacing_of_time_windows(stated, average, spacing):
    rupture = read(WINDOWS, ("SHF = 1", f"SHF = {stated}"), ("avTr = 999", f"avTr = {average}"))
    rate = rupture.slip_rate[0]
    centroid = np.average(rate.dt * np.arange(len(rate.values)), weights=rate.values)
    assert centroid == pytest.approx(1 + spacing * 3 / 4, abs=0.01)


def test_a_spacing_that_the_header_leaves_open_follows_srcmod():
    rupture = doubtful("SHF was taken as the overlap", WINDOWS, ("SHF = 1", "SHF = 0.5"))
    assert rupture.rise_time == pytest.approx(3.5, abs=0.1)


def test_a_velocity_model_that_starts_below_the_surface_lists_bottoms():
    layers = ("% 0 6 3 3\n", "% 2 4 2 2\n% 10 6 3 3\n% 80 8 4 3\n")
    assert doubtful("bottoms", FSP, layers).rigidity.top_km.tolist() == [0, 2, 10]


def test_the_asymmetric_cosine():
    rupture = read(PARAM)
    assert rupture.slip_rate[0]([0.5, 1, 2.5, 4]) == pytest.approx([1 / 4, 1 / 2, 1 / 4, 0], 1e-3)
    assert rupture.slip_rate[3](1) == pytest.approx(1 / 2, 5e-3)
    assert rupture.rise_time.tolist() == [4, 4, 0.01, 2]


def test_srf_slip_in_other_directions():
    point = "91 200 2 0 0 0 0\n0 400"
    oblique = read(SRF, (point, "91 300 2 400 2 0 0\n0 600 0 800"))
    assert (oblique.slip_m[1], oblique.rake[1]) == pytest.approx((5, 91 + 53.1301))
    doubtful("rake turns", SRF, (point, "91 300 2 400 3 0 0\n0 600 0 0 800"))
    opened = doubtful("opening.* 0.5 m", SRF, (point, "91 200 2 0 0 50 1\n0 400\n100"))
    assert opened.slip_m.tolist() == [1, 2, 3, 0]
    assert doubtful("line 12, do not add up", SRF, ("0 400", "0 300")).slip_m[1] == 2


@pytest.mark.parametrize("change", [(PLANE, ""), ("0.018087 6 0 30", "0.018087 6 20 30")])
def test_srf_points_with_no_plane(change):
    fault = read(SRF, change).fault
    assert len(fault.segments) == 4
    np.testing.assert_allclose(fault.latitude, [0, 0.018087, 0, 0.018087], atol=1e-9)
    np.testing.assert_allclose(fault.area_km2, 4)


def test_point_sources_start_half_a_duration_before_their_centre():
    first, second = read_point_sources(io.StringIO(CMT))
    assert first.origin == sc.Origin(-31.5, -72.5, 17, "2015-09-16T22:55:06")
    assert (first.stf, second.stf) == (sc.Triangle(8), None)
    assert second.origin.time == UTCDateTime("2015-09-16T22:55:03")
    np.testing.assert_allclose(first.tensor.ned, 1e18 * np.array([2, -3, 1, -6, 4, -5]))


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (FSP, " 91 ", " nan ", "line 15: a value is 'nan'"),
        (FSP, " 91 ", " 9_1 ", "line 15: a value is '9_1'"),
        (FSP, " 91 ", " ", "line 15: the line has 8 numbers; it must have 9"),
        (FSP, " 1.2\n", " -1\n", "line 15: RISE is -1"),
        (FSP, "0.018087 10.000000", "118 10", "line 15: latitude is 118"),
        (FSP, "DIP = 30", "DIP = 999", "line 14: the header above gives no dip"),
        (FSP, "DIP = 30", "DIP = 3O", "line 4: DIP is '3O'"),
        (FSP, "% LAT LON", "%", "line 14: a comment '% LAT LON"),
        (PARAM, "e24", "e17", "imply a rigidity of 3e+03 Pa"),
        (PARAM, "Dx=", "", "line 2: the segment's header has no Dx="),
        (SRF, "2.0\n", "3.0\n", "line 1: the SRF version is '3.0'"),
        (SRF, "POINTS 4", "POINTS 5", "before the end of point 5 of 5"),
        (SRF, "0 400", "0 400 0", "line 13: more slip rates than the 2 of line 12"),
        (SRF, "0 400", "0 -400", "line 12: the slip rates run against"),
        (SRF, "3e5", "3", "line 7: vs is 3"),
        (CMT, "", "", "use read_point_sources"),
        ("1 2 3", "", "", "not recognised"),
    ],
    ids=lambda value: value[:12],
)
def test_bad_ruptures(text, old, new, message):
    with pytest.raises(sc.InputError, match="the open file.*" + re.escape(message)):
        read(text, (old, new))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Mrp: 5e25\n", "", "line 1: the source that starts here has no 'mrp:'"),
        ("duration: 4", "duration: -4", "line 4: half duration is -4"),
        ("2015 9", "2015 19", "line 1: the origin time does not exist"),
        ("depth:", "deep:", "line 7: 'deep: 17' is neither"),
        (CMT, FSP, "not a CMTSOLUTION"),
    ],
    ids=lambda value: value[:12],
)
def test_bad_point_sources(old, new, message):
    with pytest.raises(sc.InputError, match=re.escape(message)):
        read_point_sources(io.StringIO(CMT.replace(old, new)))
