"""Responses are evaluated once and in silence, with the values that ObsPy gives."""

import copy
import os
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import obspy
import pytest
from obspy.core import inventory as inv
from scipy import signal

from seiscore.records.core.responses import checked_response
from seiscore.records.core.screening import Unusable
from seiscore.records.waveforms.recordings import Recordings
from tests.records import disturbed
from tests.support import recordings

FREQUENCIES = np.array([0.01, 0.1, 1, 5])
TAPS = signal.firwin(201, 0.2)
DECIMATION = {
    "decimation_input_sample_rate": 100,
    "decimation_factor": 5,
    "decimation_offset": 0,
    "decimation_delay": 1,
    "decimation_correction": 1,
}


def with_filter(coefficients=TAPS, symmetry="NONE"):
    """A recording whose response has a seismometer and a digital filter, and that response."""
    recording = disturbed.record(disturbed.earthquake(np.random.default_rng(0)))
    response = recording[1][0][0][0].response
    response.response_stages.append(
        inv.FIRResponseStage(
            2, 1, 1, "COUNTS", "COUNTS", symmetry, coefficients=list(coefficients), **DECIMATION
        )
    )
    return recording, response


def changed(stage, **fields):
    response = with_filter()[1]
    owner = response.instrument_sensitivity if stage is None else response.response_stages[stage]
    for name, value in fields.items():
        setattr(owner, name, value)
    return response


def by_obspy(response):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return copy.deepcopy(response).get_evalresp_response_for_frequencies(FREQUENCIES, "VEL")


def ours(response):
    return checked_response(response, 20, []).stages.evaluate(FREQUENCIES)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("stage", "fields"), [(1, {"coefficients": list(1.1 * TAPS)}), (None, {"value": 6.9e8})]
)
def test_what_evalresp_complains_of_gives_the_same_values_in_silence(capfd, stage, fields):
    response = changed(stage, **fields)
    expected = by_obspy(response)
    assert capfd.readouterr().err
    assert ours(response) == pytest.approx(expected, rel=1e-9)
    assert capfd.readouterr() == ("", "")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("stage", "fields", "reason"),
    [
        (0, {"output_units": "V"}, "stage 1 gives V, and stage 2 takes COUNTS"),
        (1, {"stage_gain": 0}, "stage 2 has a gain of zero"),
        (1, {"stage_gain": None}, "stage 2 has no gain"),
        (1, {"decimation_factor": None}, "has no sampling rate"),
        (0, {"stage_gain_frequency": 0}, "stated at 0 Hz"),
        (None, {"value": 0}, "its sensitivity is zero"),
    ],
)
def test_what_evalresp_refuses_becomes_a_reason(capfd, stage, fields, reason):
    response = changed(stage, **fields)
    with pytest.raises((ValueError, NotImplementedError)):
        by_obspy(response)
    capfd.readouterr()
    with pytest.raises(Unusable, match=reason):
        ours(response)
    assert capfd.readouterr() == ("", "")


def test_threads_get_their_own_values_and_keep_their_own_output(capfd):
    responses = [
        changed(1, coefficients=list(1.1 * TAPS)),
        obspy.read_inventory()[0][0][0].response,
    ]
    expected = [by_obspy(response) for response in responses]
    capfd.readouterr()

    def work(index):
        os.write(2, b"mine\n")
        return ours(responses[index % 2])

    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(work, range(40)))
    assert np.allclose(found, expected * 20, rtol=1e-9, atol=0)
    assert capfd.readouterr().err == "mine\n" * 40


def test_a_filter_that_is_listed_back_to_front():
    settings = {"band": (0.05, 0.2), "dt": 0.5}
    right = disturbed.prepare(with_filter(TAPS[:101], "ODD")[0], **settings)
    backward, response = with_filter(TAPS[100:], "ODD")
    found = disturbed.prepare(backward, **settings)
    assert not right.flagged
    assert "back to front" in found.flagged[disturbed.NAME]
    assert np.allclose(found[0].data, right[0].data, rtol=1e-9, atol=0)
    assert response.response_stages[1].coefficients == list(TAPS[100:])

    as_listed = disturbed.prepare(backward, screen_distortion=False, **settings)
    assert np.linalg.norm(as_listed[0].data - right[0].data) > 0.1 * np.linalg.norm(right[0].data)


@pytest.mark.parametrize("factor", [1, round(1 / recordings.DT)])
def test_several_bands_evaluate_each_response_once(monkeypatch, factor):
    calls, evaluate = [], inv.Response.get_evalresp_response_for_frequencies

    def counted(*arguments, **keywords):
        calls.append(arguments)
        return evaluate(*arguments, **keywords)

    stream, inventory = recordings.counts()
    stream.decimate(factor, no_filter=True)
    bands = [(0.02 * scale, 0.05 * scale) for scale in (1, 2.83, 1.41, 2)]
    expected = [recordings.prepare(stream, inventory, band=band) for band in bands]
    monkeypatch.setattr(inv.Response, "get_evalresp_response_for_frequencies", counted)
    shared = Recordings(stream, inventory, recordings.ORIGIN)
    for band, records in zip(bands, expected, strict=True):
        for one, other in zip(shared.prepare(band, 1.0, (0, 120)), records, strict=True):
            assert np.abs(one.data - other.data).max() < 1e-3 * np.abs(other.data).max()
    assert len(calls) == len(stream)


def test_the_table_gives_the_values_of_obspy_through_the_edge_of_a_filter():
    response, frequencies = with_filter()[1], np.geomspace(1e-3, 10, 700)
    expected = response.get_evalresp_response_for_frequencies(frequencies, "DEF")
    found = checked_response(response, 20, []).stages.interpolate(frequencies)
    assert found == pytest.approx(expected, rel=2e-5)
