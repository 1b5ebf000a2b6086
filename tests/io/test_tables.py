"""A table means the same however it was saved."""

import numpy as np
import pytest

import seiscore as sc
from seiscore.io.header import Column, Vocabulary
from seiscore.io.table import read_table
from seiscore.io.text import decode

MODEL = sc.LayeredModel(
    [1.5, 20, 0],
    [4.2, 6.1, 8.05],
    [2.4, 3.5, 4.6],
    [2.3, 2.75, 3.3],
    [200, 600, 1000],
    [100, 300, 500],
)
ROWS = "1.5 4.2 2.4 2.3 200 100\n20 6.1 3.5 2.75 600 300\n0 8.05 4.6 3.3 1000 500\n"
HEADER = "thickness vp vs density qp qs\n"
TABLE = HEADER + ROWS

FORMS = {
    "no header": ROWS,
    "header": TABLE,
    "commented header": "# " + TABLE,
    "upper case": TABLE.upper(),
    "Windows line ends": TABLE.replace("\n", "\r\n"),
    "old Mac line ends": TABLE.replace("\n", "\r"),
    "no last line end": TABLE.strip(),
    "tabs": TABLE.replace(" ", "\t"),
    "tabs to align": HEADER.replace(" ", "\t") + ROWS.replace(" ", "\t\t"),
    "commas": TABLE.replace(" ", ","),
    "commas and blanks": ROWS.replace(" ", ", "),
    "quotes": '"' + TABLE.strip().replace(" ", '","').replace("\n", '"\n"') + '"',
    "semicolons and decimal commas": TABLE.replace(" ", ";").replace(".", ","),
    "the same with no header": ROWS.replace(" ", ";").replace(".", ","),
    "blanks and decimal commas": ROWS.replace(".", ","),
    "empty cells and rows": "sep=;\n;;;\n" + TABLE.replace(" ", ";").replace("\n", ";;\n;;;;;\n"),
    "title": "Model 2 of the 1991 survey\nby station, from Vp and Vs\n\n" + TABLE,
    "title and no header": "Model 2 (1991)\n\n" + ROWS,
    "comments": "# crust\n% more\n"
    + HEADER
    + ROWS.replace("100\n", "100  # sediments, 2 m\n! 3 4 5\n\n"),
    "a code block": f"```\n{TABLE}```",
    "wide digits": TABLE.replace("1.5", "１．５"),
    "a title of numbers": "Model 1 2019\n" + TABLE,
    "wordy first row": HEADER.replace("qs", "qs note").replace(" ", ",")
    + ROWS.replace(" ", ",").replace(
        "100\n", "100,the soft and wet sediments of the upper basin\n"
    ),
    "units under some columns": HEADER.replace(" ", ",")
    + "(m),(km/s),,,none,none\n"
    + ROWS.replace("1.5", "1500").replace("\n20", "\n20000").replace(" ", ","),
    "nodes in metres": "Depth(m) alpha beta rho Q_s Q_p\n"
    "0 4.2 2.4 2.3 100 200\n1500 4.2 2.4 2.3 100 200\n"
    "1500 6.1 3.5 2.75 300 600\n21500 6.1 3.5 2.75 300 600\n21500 8.05 4.6 3.3 500 1000",
    "rule": HEADER + "------- ---\n" + ROWS,
    "D exponents": TABLE.replace("1.5", "0.15D+01").replace("1000", "1d3"),
    "inf": TABLE.replace("\n0 ", "\ninf "),
    "infinity sign": TABLE.replace("\n0 ", "\n∞ "),
    "no last thickness": TABLE.replace(" ", ",").replace("\n0,", "\n,"),
    "any order": (
        "Qs,Vs,name,Vp,rho,Qp,H\n100,2.4,wet sand,4.2,2.3,200,1.5\n"
        "300,3.5,crust,6.1,2.75,600,20\n500,4.6,,8.05,3.3,1000,0"
    ),
    "SI": (
        "Thickness (m)  Vp (m/s)  Vs [m/s]  ρ (kg/m³)  Qp  Qs\n1500 4200 2400 2300 200 "
        "100\n20000 6100 3500 2750 600 300\n0 8050 4600 3300 1000 500"
    ),
    "units with single blanks": "Top depth (km) Vp (km/s) Vs (km/s) Density (g/cm3) Qp Qs\n"
    + ROWS.replace("\n0 ", "\n21.5 ").replace("1.5 4.2", "0 4.2").replace("\n20", "\n1.5"),
    "units as suffixes": "thickness_m,vp_km_s,vs_km_s,density_g_cm3,qp,qs\n"
    + ROWS.replace("1.5", "1500").replace("\n20", "\n20000").replace(" ", ","),
    "a row of units": HEADER
    + "m km/s km/s g/cm3 - -\n"
    + ROWS.replace("1.5", "1500").replace("\n20", "\n20000"),
    "thousands": TABLE.replace(" ", "\t").replace("1000", "1,000"),
    "thousands with decimal commas": TABLE.replace(" ", ";")
    .replace(".", ",")
    .replace("1000", "1.000"),
    "bottom depths": TABLE.replace("thickness", "bottom")
    .replace("\n20", "\n21.5")
    .replace("\n0 ", "\ninf "),
}


def read(tmp_path, content, reader=sc.read_model, **options):
    path = tmp_path / "table.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return reader(path, **options)


@pytest.mark.parametrize("form", FORMS)
def test_forms(tmp_path, form):
    assert read(tmp_path, FORMS[form]) == MODEL


@pytest.mark.parametrize(
    "encoding",
    ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac-roman"],
)
def test_encodings(tmp_path, encoding):
    assert read(tmp_path, ("Modèle für Göttingen\r\n" + TABLE).encode(encoding)) == MODEL


@pytest.mark.parametrize(
    ("title", "encoding"), [("Скоростная модель земной коры", "cp1251"), ("地壳速度模型", "gbk")]
)
def test_other_scripts(tmp_path, title, encoding):
    assert read(tmp_path, f"{title}\n{TABLE}".encode(encoding)) == MODEL


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TABLE.replace("6.1", "6.l"), "line 3: vp is '6.l'"),
        (ROWS.replace("4.2", "4.x"), "line 1: vp is '4.x'"),
        (TABLE.replace("6.1 ", ""), "line 3: the table has 6 columns, and this row has 5"),
        (TABLE.replace(" ", "\t").replace("3.5", ""), "line 3: vs is missing"),
        (TABLE.replace("1.5", "#DIV/0!"), "line 2: thickness is '#DIV/0!'"),
        (TABLE.replace("\n20", "\n#N/A"), "line 3: thickness is '#N/A'"),
        (TABLE.replace("\n20", "\n*****"), "line 3: thickness is '\\*"),
        (TABLE.replace("1.5", "inf"), "line 2: thickness is inf"),
        (TABLE.replace("\n0 ", "\n* "), "line 4: thickness is '\\*'"),
        ("2 4 2.3 2.4 soft sediments of the upper basin\n0 6 3.5 2.8", "line [12]"),
        (HEADER + "km/s km/s m\n" + ROWS, "line 2: these units do not match"),
        (TABLE.replace("3.5", "nan"), "line 3: vs is 'nan'"),
        (TABLE.replace("2.75", "2,75"), "line 3: density is '2,75'; it must use the decimal mark"),
        (TABLE.replace("\n20", "\n-20"), r"line 3: thickness_km\[1\] is -20"),
        (TABLE.replace("vp vs", "vs vp"), "line 2: .*swapped"),
        (TABLE.replace("vs ", "vp "), "line 1: two columns are both vp"),
        (TABLE.replace("vs ", "shear "), "no column is named vs"),
        (TABLE.replace("vp ", "vp(mph) "), "line 1: the unit of vp"),
        (TABLE.replace("thickness", "depth"), "may be top or bottom.*columns="),
        (FORMS["SI"].partition("\n")[2], "m or km.*columns="),
        (FORMS["SI"].replace(" (m) ", " "), "thickness may be m or km"),
        ("1.5 2.4 4.2 2.3 200 100\n0 4.6 8 3.3 1000 500", "ambiguous.*swapped"),
        ("", "no row of numbers"),
        ("\0\1\2\0\0\0", "not a text file"),
    ],
)
def test_errors_name_the_file_and_the_cause(tmp_path, content, message):
    with pytest.raises(sc.InputError, match=rf"table\.txt.*{message}"):
        read(tmp_path, content)


def test_columns_settle_a_doubt(tmp_path):
    rows = FORMS["SI"].partition("\n")[2]
    assert read(tmp_path, rows, columns="thickness(m) vp(m/s) vs(m/s) density qp qs") == MODEL
    assert (
        read(tmp_path, TABLE, columns=["h", "vp", "vs", "rho", "-", "-"]).qp.tolist()
        == [np.inf] * 3
    )


def test_bare_depths_are_noticed(tmp_path):
    with pytest.warns(sc.SeiscoreWarning, match="read as top depth"):
        assert read(tmp_path, FORMS["units with single blanks"].partition("\n")[2]) == MODEL


def test_an_unknown_column_may_be_q(tmp_path):
    with pytest.warns(sc.SeiscoreWarning, match="so the model is elastic"):
        read(tmp_path, "h vp vs rho Q\n0 5 3 2.6 100")


@pytest.mark.parametrize("top", ["300 4 2.3 2", "20 1.5 0.3 1.8"])
def test_metres_for_kilometres_are_doubted(tmp_path, top):
    with pytest.warns(sc.SeiscoreWarning, match="if that is metres"):
        read(tmp_path, f"{top}\n0 5 3 2.6")


@pytest.mark.parametrize(
    ("columns", "content", "expected"),
    [
        (
            [Column(name, is_text=True) for name in ("station", "phase", "time")],
            "Picks\nTime Station Phase\n2010-01-20T08:10:43.5 NA P",
            {"time": ["2010-01-20T08:10:43.5"], "station": ["NA"], "phase": ["P"]},
        ),
        (
            [Column("station", is_text=True), Column("up", units={"m": 1, "mm": 1e-3})],
            "Station;Up (mm)\n0012;-12,5",
            {"station": ["0012"], "up": [-0.0125]},
        ),
        (
            [Column("period", units={"s": 1}), Column("velocity", units={"kms": 1, "ms": 1e-3})],
            "# velocity [m/s]  period [s]\n3.1D3 20",
            {"velocity": [3.1], "period": [20]},
        ),
    ],
    ids=["picks", "offsets", "dispersion"],
)
def test_other_kinds_of_table_need_only_their_columns(columns, content, expected):
    table = read_table(decode("table", content.encode()), Vocabulary(columns), None, None)
    assert {name: list(values) for name, values in table.columns.items()} == expected


class TestStations:
    EXPECTED = (sc.Station("0012", 30.5, -78.25), sc.Station("NA", -1, 2), sc.Station("1E5", 3, 4))

    @pytest.mark.parametrize(
        "content",
        [
            "0012 30.5 -78.25\nNA -1 2\n1E5 3 4",
            "sta lat NS lon EW\n0012 30.5 N 78.25 W\nNA 1 S 2 E\n1E5 3 N 4 E",
            "Station,Site,Location,Lat (deg S),Lon\n"
            "0012,a,Upper Dam,-30.5,-78.25\nNA,b,--,1,2\n1E5,c,,-3,4",
            "Stations of 2020\nLongitude (°E);Code;Site name;Lat\n-78,25;0012;Upper Dam "
            "2;30,5\n2;NA;;-1\n4;1E5;x;3",
            'station,lat,lon (W),note\n0012,30.5,78.25,"wet, windy"\nNA,-1,-2\n1E5,3,-4,\nNA,-1,-2',
        ],
    )
    def test_codes_stay_text(self, tmp_path, content):
        assert tuple(read(tmp_path, content, sc.io.read_stations)) == self.EXPECTED

    def test_a_guessed_code_page_warns_where_it_matters(self, tmp_path):
        content = "code lat lon\nKÖLN 50 7".encode("cp850")
        with pytest.warns(sc.SeiscoreWarning, match="give the encoding"):
            read(tmp_path, content, sc.io.read_stations)
        assert read(tmp_path, content, sc.io.read_stations, encoding="cp850")[0].code == "KÖLN"

    @pytest.mark.parametrize(
        ("content", "message"),
        [
            ("A 120 30", "line 1: .*swapped"),
            ("A 1 2\nA 1 3", "line 2: station A has another position on line 1"),
            ("sta x y\nA -70.6 -33.4", "line 1: these names are not known"),
            ("1 2 3\n4 5 6", "columns="),
            ("code,lat,lon\nA,,3", "line 2: the latitude of station A"),
        ],
    )
    def test_errors(self, tmp_path, content, message):
        with pytest.raises(sc.InputError, match=message):
            read(tmp_path, content, sc.io.read_stations)

    @pytest.mark.parametrize(
        ("file", "first"),
        [
            ("locate-hypo71/stations.csv", sc.Station("AGE", 38.2665, 22.06333)),
            (
                "q-ne-italy-2019/OGS2019_stas_all.txt",
                sc.Station("ACOM", 46.5479, 13.5149, network="OX"),
            ),
            (
                "mt-byron-2019/station.csv",
                sc.Station("QRDG", 38.48086, -122.14485, network="BK", location="00"),
            ),
        ],
    )
    def test_real_files(self, data, file, first):
        assert sc.io.read_stations(data / file)[0] == first
