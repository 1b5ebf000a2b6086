import warnings

import numpy as np
import pytest
from matplotlib import colormaps

import seiscore as sc
from seiscore.plot.lune import lune_coordinates
from tests.plot.test_faults import drawn
from tests.support import regional
from tests.support.regional import DEPTHS, STF, bank, noisy, prepare


@pytest.fixture(scope="module")
def result():
    records = noisy(prepare(), 0.3, np.random.default_rng(0))
    options = {"centroid_times": [0, 1, 2], "max_shift": 0, "bootstrap": 20}
    return sc.inversion.moment_tensor(records, bank(), DEPTHS, stf=STF, **options)


def test_each_node_has_a_ball_in_the_colour_of_its_share(result):
    balls = drawn(sc.plot.centroid_grid(result))[0].collections[1:]
    expected = colormaps["viridis"](result.grid.double_couple.ravel())
    np.testing.assert_allclose([ball.get_facecolor()[1] for ball in balls], expected)


def test_the_misfit_is_least_at_the_depth_found(result):
    depths, misfits = drawn(sc.plot.depth_fit(result))[0].lines[0].get_data()
    assert depths[np.argmin(misfits)] == result.depth_km


def test_the_solutions_planes_run_from_the_strike_through_the_dip(result):
    curve, plane = drawn(sc.plot.nodal_planes(result))[0].lines[40].get_xydata(), result.planes[0]
    assert np.degrees(np.arctan2(*curve[0])) % 360 == pytest.approx(plane.strike)
    radius = np.sqrt(2) * np.sin(np.radians(90 - plane.dip) / 2)
    assert np.hypot(*curve[45]) == pytest.approx(radius)


def test_subevents_and_windows_are_drawn_with_their_fits():
    records = prepare()
    pasted = sc.inversion.cut_and_paste(records, records, bank(), 12, stf=STF, bootstrap=0)
    panels = drawn(sc.plot.waveform_fit(pasted))[2:]
    assert [axes.get_title()[-1] for axes in panels] == list("ZRZRT")
    assert panels[-1].texts[0].get_text() == "+0.0 s, 1.00"
    several = sc.inversion.subevents(records, bank(), centroid_times=[0, 1, 2], stf=STF)
    assert "1 subevents" in drawn(sc.plot.waveform_fit(several))[0].texts[0].get_text()


@pytest.mark.parametrize(
    ("eigenvalues", "longitude", "latitude"),
    [
        ((1, 0, -1), 0, 0),
        ((2, -1, -1), -30, 0),
        ((1, 1, -2), 30, 0),
        ((1, 0, 0), -30, 35.26),
        ((-1, -1, -1), 0, -90),
    ],
)
def test_the_landmarks_of_tape_and_tape(eigenvalues, longitude, latitude):
    assert lune_coordinates(eigenvalues) == pytest.approx((longitude, latitude), abs=0.01)


@pytest.mark.parametrize(("bootstrap", "points"), [(20, 20), (0, 5)])
def test_the_lune_has_the_samples_and_the_solution(bootstrap, points):
    opening = sc.MomentTensor.from_ned(3e16, 1e16, 1e16, 0, 0, 0)
    records = regional.prepare(regional.stream((opening, regional.ORIGIN)))
    with warnings.catch_warnings(action="ignore"):  # a crack has no strike to hold
        result = sc.inversion.moment_tensor(
            records,
            regional.bank(),
            regional.DEPTHS,
            stf=regional.STF,
            constraint="full",
            bootstrap=bootstrap,
        )
    (axes,) = sc.plot.source_type(result).axes
    *_, others, solution = axes.lines
    (crack,) = (text for text in axes.texts if text.get_text().startswith("Opening"))
    assert solution.get_xydata()[0] == pytest.approx(crack.xy, abs=0.01)
    assert len(others.get_xdata()) == points
