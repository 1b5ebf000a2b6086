import io

import pytest
from obspy import UTCDateTime

import seiscore as sc

CARDS = """\
ABCDIPU0 991231235958.25       61.50ES 2
EF  EPD4 9912312359 5912                                          -.25
                 10
ABCDEP 1  5 3 4 8 7 0.12      101.99ES 3                              42.7
"""


def read(text, **options):
    return sc.io.read_phase_cards(io.StringIO(text), **options)


def test_cards():
    first, second = read(CARDS, class_errors=[0.01, 0.02, 0.03, 0.04])
    assert [
        (p.waveform_id.station_code, p.phase_hint, p.time, p.time_errors.uncertainty, p.polarity)
        for p in first.picks + second.picks
    ] == [
        ("ABCD", "P", UTCDateTime("1999-12-31T23:59:58.25"), 0.01, "positive"),
        ("ABCD", "S", UTCDateTime("2000-01-01T00:00:01.50"), 0.03, None),
        ("EF", "P", UTCDateTime("1999-12-31T23:59:58.87"), None, "negative"),
        ("ABCD", "P", UTCDateTime("2005-03-04T08:07:00.12"), 0.02, None),
        ("ABCD", "S", UTCDateTime("2005-03-04T08:08:41.99"), 0.04, None),
    ]
    assert [p.evaluation_status for p in first.picks] == [None, None, "rejected"]


@pytest.mark.parametrize("end", [" ***", " $$$", " ###", "$"])
def test_each_mark_ends_an_event(end):
    assert [len(event.picks) for event in read(CARDS.replace(" " * 17 + "10", end))] == [3, 2]


def test_a_card_with_a_wrong_clock_is_not_used():
    with pytest.warns(sc.SeiscoreWarning, match="line 1: a card of S − P"):
        event = read(CARDS.replace("IPU0", "IPU9"))[0]
    assert {pick.evaluation_status for pick in event.picks} == {"rejected"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CARDS.replace("991231", "991331", 1), "line 1: columns 10 to 19"),
        (CARDS.replace("ABCDIPU0 ", "ABCDIPU0   "), "line 1: columns 10 to 19"),
        (CARDS.replace("ABCDIPU0 ", " ABCDIPU0 "), "line 1: "),
        (CARDS.replace("58.25", "58,25"), "line 1: the time of P"),
        (CARDS.replace("       61.50", " 61.50"), "line 1: .*column"),
        (CARDS.replace("ES 2", "ES x"), "line 1: the weight of S"),
        ("station,latitude\n", "no phase card"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(sc.InputError, match=message):
        read(text)


def test_real_cards_and_a_whole_deck(data):
    folder = data / "locate-hypo71"
    (event,) = sc.io.read_phase_cards(folder / "2010.01.20-08.10.27.phs")
    assert len(event.picks) == 35
    (event,) = sc.io.read_phase_cards(folder / "volcsat" / "HYPO71.INP")
    start = UTCDateTime("2022-03-04T08:57")
    assert [p.time - start for p in event.picks] == pytest.approx([0.12, 0.99, 0.73, 1.2, 2.56])
