import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seiscore as sc
from tests.support import samples
from tests.support.common import CRUST, GARHWAL, random_model

COLUMNS = ("thickness_km", "vp", "vs", "density", "qp", "qs")
# The number of layers, the start of the first and of the last row, and the depth of the half-space.
FILES = {
    "formats-model/model96/CUS.mod": (
        5,
        [1, 5, 2.89, 2.5, 1 / 0.172e-2, 1 / 0.387e-2],
        [8.15, 4.7, 3.364],
        40,
    ),
    "formats-model/model96/WUS.mod": (
        5,
        [1.9, 3.4065, 2.0089, 2.215, 1 / 0.302e-2],
        [7.9, 4.62, 3.276],
        40,
    ),
    "formats-model/model96/start.mod": (
        83,
        [2, 8.0398, 4.4844, 3.3248, 849, 600],
        [9.9144, 5.4306, 3.9214, 265, 169],
        570,
    ),
    "formats-model/isola/example_crustal.dat": (
        6,
        [1.75, 4.833, 2.697, 2.562, 632, 372],
        [7.492, 4.495, 3.197, 849, 499],
        15.9,
    ),
    "formats-model/isola/hasslinger.vz": (
        10,
        [0.5, 3.5, 1.9, 2.56, 300, 150],
        [8.05, 4.68, 3.39, 1000, 1000],
        99,
    ),
    "formats-model/isola/novotny.vz": (
        6,
        [1, 2.31, 1.3, 2.5, 300, 150],
        [8.37, 4.7, 3.4, 1000, 1000],
        33,
    ),
    "formats-model/axitra/axi.data": (1, [0, 5, 2.886, 2.7, 1000, 500], [5], 0),
    "formats-model/hypo71/HYPO71.INP": (7, [1, 3.5, 3.5 / 1.78], [8.5, 8.5 / 1.78], 300),
    "formats-model/seisan/STATION0.HYP": (5, [5, 5.6, 5.6 / 1.76], [8, 8 / 1.76], 46),
    "formats-model/velest/Kusur.mod": (5, [5, 5.6, 3.24], [8, 4.62], 46),
    "cap-mtcarmel-2008/cus": (
        5,
        [1.1, 5, 2.89, 2.37, 200, 100],
        [8.15, 4.7, 3.378, 2000, 1000],
        40.1,
    ),
    "static-gorkha-2015/avouac.mod": (
        8,
        [4, 5.5, 3.2, 2.53, 600, 300],
        [7.9, 4.3, 3.3, 600, 300],
        55.5,
    ),
    "tele-denali-2002/fort.2": (3, [15, 5.57, 3.36, 2.65], [8.1, 4.68, 3.3], 33),
    "tele-illapel-2015/vel_model.txt": (
        6,
        [0.074, 3.35, 1.44, 2.0447, 1200, 600],
        [8.594, 4.657, 3.4465, 360, 140],
        236.898,
    ),
    "ff-siv1a/crustal.dat": (6, [0.3, 4.8, 2.6, 2.3, 1000, 1000], [8, 4.62, 3.2], 24),
    "ff-laquila-2009/crustal.dat": (6, [1, 3, 1.7, 2.5, 200, 100], [7.8, 4.2, 3.5, 800, 400], 42),
    "mt-byron-2019/gil7.d": (7, [1, 3.2, 1.5, 2.28, 600, 300], [7.83, 4.52, 3.26], 25),
    "vs-inversion-korea/reference/KOREA.mod": (
        73,
        [1, 5.38, 3.0009, 2.5772, 1 / 0.118e-2],
        [9.9144, 5.4306, 4.0175],
        570,
    ),
    "ftan-siuc-blo/reference/CUS.mod": (5, [1, 5, 2.89, 2.5], [8.15, 4.7, 3.364], 40),
}


def rows(model):
    return np.transpose([getattr(model, name) for name in COLUMNS])


def read(path, **options):
    """The model, and the text of the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return sc.read_model(path, **options), " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize("file", FILES)
def test_real_files(data, file):
    count, first, last, depth = FILES[file]
    model, _ = read(data / file)
    assert len(model) == count
    assert rows(model)[0, : len(first)] == pytest.approx(first)
    assert rows(model)[-1, 1 : len(last) + 1] == pytest.approx(last)
    assert model.top_km[-1] == pytest.approx(depth)
    assert model.spherical == file.endswith(("start.mod", "KOREA.mod"))


@pytest.mark.parametrize("file", ["prem.nd", "ak135f_no_mud.nd", "iasp91.tvel", "ak135.tvel"])
def test_whole_earth_models_keep_the_times_of_taup(data, file):
    from obspy.taup import TauPyModel

    model, _ = read(data / "formats-model" / "taup" / file, max_depth_km=800)
    assert (model.spherical, model.vp[0], model.top_km[-1]) == (True, 5.8, pytest.approx(800))
    below = TauPyModel(file.partition(".")[0]).model.s_mod.v_mod.evaluate_below
    assert rows(model)[-1, 1:4] == pytest.approx([below(800, kind)[0] for kind in "psr"], rel=1e-3)
    for degrees in 3, 20:
        expected = (
            TauPyModel(file.partition(".")[0]).get_travel_times(100, degrees, ["p", "P"])[0].time
        )
        found = sc.travel_time(
            model, "P", depth_km=100, distance_km=np.radians(degrees) * 6371
        ).time
        assert found == pytest.approx(expected, rel=2e-3)


def test_hk_is_ambiguous(data):
    path = data / "formats-model" / "fk" / "hk"
    with pytest.raises(sc.InputError, match=r"ambiguous.*format='fk-ratio'"):
        sc.read_model(path)
    model, _ = read(path, format="fk-ratio")
    assert rows(model)[[0, -1]][:, [0, 1, 2, 5]].ravel() == pytest.approx(
        [5.5, 3.18 * 1.73, 3.18, 600, 0, 4.5 * 1.733, 4.5, 900]
    )


def test_an_anisotropic_model_is_refused_by_name(data):
    with pytest.raises(
        sc.InputError, match=r"ti\.3\.mod, line 3: .*anisotropic \(TRANSVERSE ISOTROPIC\)"
    ):
        sc.read_model(data / "formats-model" / "model96" / "ti.3.mod")


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("format", samples.MODELS)
def test_each_format_by_content_and_by_name(tmp_path, format, named):
    (tmp_path / "m").write_text(samples.MODELS[format])
    model, remarks = read(tmp_path / "m", format=format if named else None)
    known = {"hypoinverse": 2, "hypo71": 3, "seisan": 3, "velest": 3}.get(format, 6)
    if format in ("tvel", "kikuchi", "nonlinloc", "specfem"):
        known = 4
    np.testing.assert_allclose(
        rows(model)[:, :known],
        np.array([[2, 4, 2.5, 2.4, 200, 100], [0, 6, 3.75, 2.8, 600, 300]])[:, :known],
    )
    assert ("density" in remarks, "Qs = 100 Vs" in remarks) == (known < 4, known < 6)


def test_the_rules_for_what_is_missing(tmp_path):
    (tmp_path / "m").write_text("thickness vp vs\n1 1.5 0\n0 6 3.5")
    model, _ = read(tmp_path / "m")
    np.testing.assert_allclose(
        rows(model)[:, 3:], [[1.03, np.inf, np.inf], [2.717, 700, 350]], rtol=1e-3
    )


def test_a_table_with_density_and_no_q_is_elastic(tmp_path):
    (tmp_path / "m").write_text("3 4.5 2.6 2.4\n0 6.2 3.6 2.8")
    assert sc.read_model(tmp_path / "m") == CRUST


def test_a_gradient_keeps_its_vertical_time(tmp_path):
    (tmp_path / "m").write_text("0 4 2 2 200 100\n10 6 3 3 200 100\n10 8 4 3 200 100\n")
    model = sc.read_model(tmp_path / "m")
    assert sc.travel_time(model, "P", depth_km=10, distance_km=0).time == pytest.approx(
        5 * np.log(1.5), rel=1e-5
    )
    assert sc.read_model(tmp_path / "m", max_depth_km=5).vp[-1] == pytest.approx(5)


def test_velest_with_different_interfaces(tmp_path):
    (tmp_path / "m").write_text(samples.MODELS["velest"].replace("3.75 2.00", "2.9 3.00"))
    assert rows(read(tmp_path / "m")[0])[:, :3].tolist() == [[2, 4, 2.5], [1, 6, 2.5], [0, 6, 2.9]]


def test_axitra_keeps_to_its_namelist(tmp_path):
    def with_entry(entry):
        (tmp_path / "m").write_text(samples.MODELS["axitra"].replace("nfreq=8", entry))
        return read(tmp_path / "m")

    model, remarks = with_entry("nc=1")
    assert (model.vp.tolist(), "from line 5 is left out" in remarks) == ([4], True)
    assert "no free surface" in with_entry("freesurface=.FALSE.")[1]
    assert with_entry("nc=2, freesurface=.true. ! not nc=1 /\n")[1] == ""
    with pytest.raises(sc.InputError, match="nc=3, and 2 rows follow"):
        with_entry("nc=3")


@pytest.mark.parametrize(
    ("layers", "vs"),
    [
        ("  4.0      0.0            2.4  200.\n  6.0      2.0            2.8  600.", [2.5, 3.75]),
        ("  4.0      0.0\n  6.0      2.0   3.3", [2.5, 3.75]),
        ("  4.000  0.000  2.125\n  6.000200.000  3.325N    2.8", [2.125, 3.325]),
    ],
)
def test_seisan_takes_vs_from_its_own_columns(tmp_path, layers, vs):
    blocks = samples.MODELS["seisan"].split("\n\n")
    (tmp_path / "m").write_text("\n\n".join([*blocks[:2], layers, blocks[3]]))
    assert read(tmp_path / "m")[0].vs.tolist() == vs


def test_a_crustal_file_with_another_count(tmp_path):
    (tmp_path / "m").write_text(samples.MODELS["crustal"].replace(" 2\n", " 3\n"))
    with pytest.raises(sc.InputError, match="line 3: the count of layers is 3, and 2 rows"):
        sc.read_model(tmp_path / "m")
    (tmp_path / "m").write_text(samples.MODELS["crustal"].replace(" 2\n", " 1\n"))
    assert "all 2 rows are read" in read(tmp_path / "m")[1]


@given(st.integers(0, 1000), st.sampled_from(["table", "model96", "fk", "nd"]), st.booleans())
def test_what_is_written_reads_back(tmp_path, seed, format, wet):
    model = random_model(np.random.default_rng(seed))
    if wet:
        model = sc.LayeredModel(*np.vstack([[2, 1.5, 0, 1.03, np.inf, np.inf], rows(model)]).T)
    sc.io.write_model(model, tmp_path / "m", format=format, overwrite=True)
    found = sc.read_model(tmp_path / "m")
    np.testing.assert_allclose(rows(found).ravel()[:-6], rows(model).ravel()[:-6], rtol=1e-12)
    np.testing.assert_array_equal(rows(found)[-1, 1:], rows(model)[-1, 1:])
    assert found.attenuation == (model.attenuation if format in ("table", "nd") else "futterman")
    assert not found.spherical


@pytest.mark.parametrize("format", ["table", "model96", "nd"])
def test_settings_are_written_too(tmp_path, format):
    model = sc.LayeredModel(
        *rows(CRUST).T, attenuation="futterman", reference_frequency=2.5, spherical=True
    )
    sc.io.write_model(model, tmp_path / "m", format=format)
    assert sc.read_model(tmp_path / "m") == model


def test_obspy_reads_our_nd(tmp_path):
    from obspy.taup.velocity_model import VelocityModel

    sc.io.write_model(GARHWAL, tmp_path / "m.nd", format="nd")
    found = VelocityModel.read_velocity_file(tmp_path / "m.nd")
    assert found.moho_depth == pytest.approx(46.4)
    np.testing.assert_array_equal(found.layers["top_s_velocity"], GARHWAL.vs)


def test_nothing_is_overwritten_unasked(tmp_path):
    (tmp_path / "m").write_text("mine")
    with pytest.raises(sc.StorageError, match="overwrite=True"):
        sc.io.write_model(GARHWAL, tmp_path / "m", format="table")
    assert (tmp_path / "m").read_text() == "mine"


def test_a_missing_file(tmp_path):
    with pytest.raises(FileNotFoundError, match="nowhere"):
        sc.read_model(tmp_path / "nowhere")
