import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import seiscore as sc
from tests.support.common import CRUST

OCEAN = sc.LayeredModel([4, 20, 0], [1.5, 6, 8], [0, 3.5, 4.5], [1.03, 2.7, 3.3])


@settings(max_examples=30, derandomize=True, deadline=None)
@given(
    mw=st.floats(4, 9.3),
    dip=st.floats(1, 90),
    rake=st.floats(-180, 180),
    depth=st.floats(4.01, 600),
    fmax=st.floats(0.005, 5),
    plane=st.sampled_from([0, 1]),
)
def test_the_start_has_the_tensor_and_stays_in_rock(mw, dip, rake, depth, fmax, plane):
    tensor = sc.MomentTensor.from_sdr(200, dip, rake, 10 ** (1.5 * mw + 9.1))
    origin = sc.Origin(10, 179.9, depth)
    start = sc.Rupture.from_tensor(tensor, origin, OCEAN, plane=plane, fmax=fmax)
    assert start.tensor.ned == pytest.approx(tensor.ned, abs=1e-6 * tensor.moment)
    assert start.hypocenter == origin
    assert start.fault.segments[0].depth_km >= 4
    assert 25 <= len(start.fault) <= 1000


@pytest.mark.parametrize(
    ("rake", "length", "width"), [(90, 41.7, 22.9), (-90, 53.7, 20.9), (180, 61.7, 15.5)]
)
def test_the_sizes_of_blaser_and_others_at_magnitude_7(rake, length, width):
    tensor = sc.MomentTensor.from_sdr(0, 45, rake, 10**19.6)
    start = sc.Rupture.from_tensor(
        tensor, sc.Origin(0, 0, 30), OCEAN, plane=(0, 45, rake), fmax=0.4
    )
    (segment,) = start.fault.segments
    assert (segment.length_km / 2, segment.width_km / 1.75) == pytest.approx(
        (length, width), abs=0.1
    )
    assert segment.length_km / segment.cells[0] == pytest.approx(
        start.rupture_speed / 0.8, rel=0.06
    )


@pytest.mark.parametrize(
    ("model", "plane", "words"),
    [(OCEAN, 0, "not in rock"), (CRUST, 2, "plane"), (CRUST, (0, 45, -90), "from the tensor")],
)
def test_refusals(model, plane, words):
    tensor = sc.MomentTensor.from_sdr(0, 45, 90, 1e19)
    with pytest.raises(sc.InputError, match=words):
        sc.Rupture.from_tensor(tensor, sc.Origin(0, 0, 2), model, plane=plane, fmax=0.4)
