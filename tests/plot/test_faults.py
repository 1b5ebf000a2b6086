import io
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import trapezoid

import seiscore as sc
from tests.support import ruptures
from tests.support.ruptures import FAULT, STATIONS, TRUTH


def drawn(figure):
    figure.savefig(io.BytesIO(), format="png")
    return figure.axes


def test_slip_and_resolution_show_the_values_with_the_top_row_up():
    result = ruptures.result()
    axes = drawn(sc.plot.slip(result))[0]
    assert axes.collections[0].get_array().ravel().tolist() == result.rupture.slip_m.tolist()
    assert axes.get_ylim() == (6, 0)
    assert axes.lines[0].get_xydata()[0] == pytest.approx([2, 4])
    second = drawn(sc.plot.resolution(result))[1].collections[0].get_array()
    assert second.ravel().tolist() == result.resolution["rupture_time"].tolist()


def test_the_moment_rate_encloses_the_moment():
    time, rate = drawn(sc.plot.moment_rate(TRUTH))[0].lines[0].get_data()
    assert trapezoid(rate, time) == pytest.approx(TRUTH.moment, rel=0.01)


def test_the_map_and_the_fits_name_every_station():
    for plot in sc.plot.fault_map, sc.plot.waveform_fit:
        texts = {text.get_text() for axes in drawn(plot(ruptures.result())) for text in axes.texts}
        assert {station.code for station in STATIONS} <= texts


def test_a_static_rupture_of_two_segments():
    size = {"length_km": 5, "width_km": 3, "cells": (1, 1)}
    other = sc.Fault.from_corner(sc.Origin(-40.9, 174.1, 0), strike=80, dip=90, **size)
    rupture = sc.Rupture(sc.Fault.join([FAULT, other]), 3e10, slip_m=1, rake=np.arange(9.0))
    assert [axes.get_xlim()[1] for axes in drawn(sc.plot.slip(rupture))[:2]] == [12, 5]
    with pytest.raises(sc.InputError, match="no rupture times"):
        sc.plot.moment_rate(replace(rupture, rise_time=1))


def test_several_moment_rates_keep_their_labels_and_their_moments():
    rates = {"_one $": TRUTH, "twice": replace(TRUTH, slip_m=2 * TRUTH.slip_m)}
    (axes,) = drawn(sc.plot.moment_rate(rates))
    assert [text.get_text() for text in axes.get_legend().get_texts()] == list(rates)
    moments = [trapezoid(*line.get_data()[::-1]) for line in axes.lines]
    assert moments == pytest.approx([TRUTH.moment, 2 * TRUTH.moment], rel=0.01)


def test_hypocentres_on_the_slip_on_the_map_and_in_section():
    size = {"length_km": 10, "width_km": 8, "cells": (2, 2), "along_strike_km": 5, "down_dip_km": 4}
    fault = sc.Fault.from_hypocenter(sc.Origin.from_local(0, 0, 10), strike=0, dip=30, **size)
    rupture = sc.Rupture(fault, 3e10, slip_m=1, rake=90)
    shocks = [sc.Origin.from_local(3, np.sqrt(3), 11)]  # 3 km along strike and 2 km down dip
    expected = {
        sc.plot.slip: [8, 6],
        sc.plot.fault_map: [np.sqrt(3), 3],
        sc.plot.cross_section: [np.sqrt(3), 11],
    }
    for plot, place in expected.items():
        lines = drawn(plot(rupture, hypocenters=shocks))[0].lines
        (mark,) = [line for line in lines if line.get_marker() == "o"]
        assert mark.get_xydata()[0] == pytest.approx(place, abs=0.01)
