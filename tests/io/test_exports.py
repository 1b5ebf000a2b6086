import numpy as np
import obspy
import pytest

import seiscore as sc
from seiscore.io.exports.cps import FUNCTIONS
from tests.support.common import CRUST, TENSOR, error


@pytest.fixture(scope="module")
def bank():
    return sc.compute_greens(CRUST, [2.5, 8], [20, 35.25, 90], dt=0.25, npts=160)


def test_cps_against_herrmanns_own_functions(data, tmp_path):
    folder = data / "mt-byron-2019"
    theirs = {path.name: obspy.read(path)[0] for path in (folder / "greens").iterdir()}
    distances = [trace.stats.sac.dist for trace in theirs.values()]
    bank = sc.compute_greens(
        sc.read_model(folder / "gil7.d"), [10, 12, 20], distances, dt=1, npts=256
    )
    sc.io.export_bank(bank, tmp_path / "cps", format="cps")
    differences, correlations = [], []
    for name, expected in theirs.items():
        found = obspy.read(
            tmp_path / "cps" / f"{expected.stats.sac.dist:.4f}.{name.split('.', 3)[3]}"
        )[0]
        found.filter("bandpass", freqmin=0.02, freqmax=0.05, corners=3, zerophase=True)
        a, b = found.data[:150], expected.data[:150]
        differences.append(np.linalg.norm(a - b) / np.linalg.norm(b))
        correlations.append(np.corrcoef(a, b)[0, 1])
    print(
        f"median {np.median(differences):.3f}, worst {max(differences):.3f}, least "
        f"correlation {min(correlations):.3f}"
    )
    assert len(differences) == 360
    assert np.median(differences) < 0.05
    assert min(correlations) > 0.95


def test_cps_functions_combine_as_herrmann_says(bank, tmp_path):
    sc.io.export_bank(bank, tmp_path, format="cps")
    g = {name: obspy.read(tmp_path / f"35.2500.2.5000.{name}")[0].data for name in FUNCTIONS}
    (xx, yy, zz, xy, xz, yz), a = TENSOR.ned / 1e13, np.radians(70)
    found = [
        g[c + "SS"] * ((xx - yy) / 2 * np.cos(2 * a) + xy * np.sin(2 * a))
        + g[c + "DS"] * (xz * np.cos(a) + yz * np.sin(a))
        + g[c + "DD"] * (2 * zz - xx - yy) / 6
        + g[c + "EX"] * (xx + yy + zz) / 3
        for c in "ZR"
    ]
    found.append(
        g["TSS"] * ((xx - yy) / 2 * np.sin(2 * a) - xy * np.cos(2 * a))
        + g["TDS"] * (xz * np.sin(a) - yz * np.cos(a))
    )
    assert (
        error(
            np.array(found) / 100,
            bank.synthesize(TENSOR, depth_km=2.5, distance_km=35.25, azimuth=70),
        )
        < 1e-6
    )


@pytest.mark.filterwarnings("ignore:.*not whole kilometres:seiscore.SeiscoreWarning")
def test_the_layout_and_headers_of_fk(bank, tmp_path):
    sc.io.export_bank(bank, tmp_path / "crust", format="fk")
    expected = {
        f"crust_{z}/{r}.grn.{s}" for z in (2.5, 8) for r in (20, 35.25, 90) for s in "012345678abc"
    }
    assert {
        str(path.relative_to(tmp_path / "crust")) for path in tmp_path.rglob("*.grn.*")
    } == expected
    header = obspy.read(tmp_path / "crust" / "crust_2.5" / "20.grn.0")[0].stats.sac
    assert header.t1 == pytest.approx(20 / 6.2 + 3.5 * np.sqrt(1 / 4.5**2 - 1 / 6.2**2))
    assert header.t2 == pytest.approx(20 / 3.6 + 3.5 * np.sqrt(1 / 2.6**2 - 1 / 3.6**2))
    assert header.b <= header.t1 - 50 * bank.dt


def test_an_export_replaces_nothing(bank, tmp_path):
    (tmp_path / "mine").touch()
    with pytest.raises(sc.StorageError, match="new or empty folder"):
        sc.io.export_bank(bank, tmp_path, format="cps")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "pyrocko"}, "distances_km are not even"),
        ({"format": "fk", "name": "../up"}, "name is"),
    ],
)
def test_a_refused_export_leaves_nothing(bank, tmp_path, options, message):
    with pytest.raises(sc.InputError, match=message):
        sc.io.export_bank(bank, tmp_path / "out", **options)
    assert not list(tmp_path.iterdir())


def test_mtuqs_tree_holds_the_rates_of_the_cps_functions(bank, tmp_path):
    with pytest.warns(sc.SeiscoreWarning, match="1 of the bank's .* not on tenths"):
        sc.io.export_bank(bank, tmp_path / "tree", format="mtuq")
    assert sorted(path.name for path in (tmp_path / "tree").iterdir()) == ["0025", "0080"]
    assert {path.suffix[1:] for path in tmp_path.glob("tree/0025/009000025.*")} == set(FUNCTIONS)
    found = obspy.read(tmp_path / "tree" / "0080" / "002000080.ZEX")[0]
    explosion = sc.MomentTensor.from_ned(1e13, 1e13, 1e13, 0, 0, 0)
    expected = (
        100
        * bank.synthesize(explosion, depth_km=8, distance_km=20, azimuth=0, quantity="velocity")[0]
    )
    assert found.data == pytest.approx(expected, abs=1e-6 * np.abs(expected).max())
    assert float(found.stats.starttime) == 0  # which MTUQ takes for the time after the origin


def test_fk_says_what_its_readers_will_not_find(bank, tmp_path):
    whole = sc.compute_greens(CRUST, 8, 20, dt=1, npts=32)
    with pytest.warns(sc.SeiscoreWarning, match="underscore"):
        sc.io.export_bank(whole, tmp_path / "my_crust", format="fk")
    sc.io.export_bank(whole, tmp_path / "my_other", format="fk", name="mine")
    with pytest.warns(sc.SeiscoreWarning, match="2 of the bank's .* not whole kilometres"):
        sc.io.export_bank(bank, tmp_path / "crust", format="fk")
