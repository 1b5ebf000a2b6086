import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import seiscore as sc
from seiscore.plot.style import beach_ball
from tests.support.common import GARHWAL
from tests.support.recordings import prepare, velocity


def test_every_record_is_drawn_and_names_stay_text(tmp_path):
    stream = velocity()
    for trace in stream.select(station="C"):
        trace.stats.station = r"$\oops$"
    figure = sc.plot.waveform_fit(sc.inversion.moment_tensor(prepare(stream), GARHWAL, [8, 12, 16]))
    figure.savefig(tmp_path / "fit.png")
    assert [(axes.get_title(), len(axes.lines)) for axes in figure.axes[2:]] == [
        (c, 8) for c in "ZRT"
    ]
    assert r"XX.$\oops$" in [text.get_text() for text in figure.axes[2].texts]


def test_the_beach_ball_is_dark_where_p_is_compression():
    figure = Figure(figsize=(2, 2), dpi=50)
    axes = figure.add_axes((0, 0, 1, 1))
    beach_ball(axes, sc.MomentTensor.from_sdr(0, 30, 90, 1), (0.5, 0.5), 2)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    # Along the equator: the plane that dips 60° west cuts it at 0.37, and the other at 0.71.
    dark = np.asarray(canvas.buffer_rgba())[50, 3:-3, 1] < 150
    edges = (np.flatnonzero(np.diff(dark)) + 4 - 50) / 50
    np.testing.assert_allclose(edges, [-0.366, 0.707], atol=0.03)
    assert dark[47]
