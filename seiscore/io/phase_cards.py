"""The phase cards of HYPO71 (Lee and Lahr, 1975).

Columns 1-4 hold the station; 5-8 the onset, P, the first motion and the weight; 10-19 yymmddhhmm;
20-24 the seconds of P; 31-36 those of S; 37-40 its remark and weight; 63-65 a remark; and 66-70 a
correction to both times. A card with no station ends the event.
"""

import re
from typing import Any

from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._errors import InputError, warn
from seiscore.io.text import Line, Source, read_text

_LIMIT = 64 << 20
_CARD = re.compile(r".{9}[ \d]\d[ \d]\d[ \d]\d[ \d]{4}", re.ASCII)
_ENDS = ("", "***", "$$$", "###", "$")  # in place of a station
_FIRST_YEAR = 1960
_ONSETS = {"I": "impulsive", "E": "emergent"}
_POLARITIES = dict.fromkeys("UC+", "positive") | dict.fromkeys("D-", "negative")
# HYPO71 weights class n by (4 − n)/4.
_ERRORS = tuple(0.1 * (4 / (4 - n)) ** 0.5 for n in range(4))


def read_phase_cards(
    path: Source, *, class_errors: ArrayLike | None = None, encoding: str | None = None
) -> Any:
    """Read HYPO71 phase cards, alone or at the end of a whole deck, as an ObsPy Catalog.

    Picks of weight class 4 and above are marked as rejected. Years run from 1960 to 2059.
    Amplitudes, durations and the instruction cards' trial hypocentres are not read.

    Parameters
    ----------
    class_errors
        The uncertainties in s of weight classes 0 to 3. By default class 0 has 0.1 s, and the
        others keep HYPO71's weights of 3/4, 1/2 and 1/4.
    """
    from obspy.core.event import Catalog, Event

    errors = _checks.series("class_errors", _ERRORS if class_errors is None else class_errors)
    if len(errors) != 4 or errors.min() <= 0:
        raise InputError(f"class_errors is {class_errors!r}; it must be four times above zero")
    text = read_text(path, _LIMIT, encoding)
    events: list[list[Any]] = [[]]
    for line in _after_preamble(text.all_lines()):
        card = line._replace(text=line.text.replace("\xa0", " ").ljust(80))
        if card.text.startswith("#"):
            continue
        if card.text[:4].strip() in _ENDS and not _is_shifted(card):
            events.append([])
        elif card.text[62:65] != "CAL":  # a change of calibration, with no arrival
            events[-1] += _picks(card, errors.tolist())
    if not any(events):
        raise text.error("there is no phase card in it, with yymmddhhmm in columns 10 to 19")
    return Catalog([Event(picks=picks) for picks in events if picks])


def _is_shifted(line: Line) -> bool:
    """Whether it has a date, though perhaps not in its columns."""
    return bool(re.search(r"\d{6}[ \d]{6}\.\d", line.text))


def _after_preamble(lines: list[Line]) -> list[Line]:
    """A title, or a deck's tests, stations, model and control card, may come first."""
    for index, line in enumerate(lines):
        if (_CARD.match(line.text) and line.text[:4].strip()) or _is_shifted(line):
            return lines[index:]
    return []


def _picks(card: Line, errors: list[float]) -> list[Any]:
    from obspy.core.event import Pick, QuantityError, WaveformStreamID

    row, minute = card.text, _minute(card)
    if "." in row[24:30] or (row[29].isdigit() and row[30].isdigit()):
        raise card.error(f"columns 25 to 30 hold {row[24:30]!r}; the time of S is in 32 to 36")
    correction = _seconds(card, "the time correction", row[65:70]) or 0.0
    if is_interval := row[7] in "56789":
        warn(f"{card.file}, line {card.number}: a card of S − P alone; its picks are rejected")
    picks = []
    for phase, field, remark in ("P", row[19:24], row[4:8]), ("S", row[30:36], row[36:40]):
        seconds = _seconds(card, f"the time of {phase}", field)
        if seconds is None or (seconds == 0 and not remark[:3].strip()):
            continue
        if remark[3] not in " 0123456789":
            raise card.error(f"the weight of {phase} is {remark[3]!r}; it must be a digit")
        quality = int(remark[3].strip() or 0)
        picks.append(
            Pick(
                time=minute + seconds + correction,
                time_errors=QuantityError(errors[quality] if quality < 4 else None),
                waveform_id=WaveformStreamID("", row[:4].strip()),
                phase_hint=phase,
                onset=_ONSETS.get(remark[0].upper()),
                polarity=_POLARITIES.get(remark[2].upper()),
                evaluation_status="rejected" if quality > 3 or is_interval else None,
            )
        )
    return picks


def _minute(card: Line) -> Any:
    from obspy import UTCDateTime

    stamp = card.text[9:19]
    problem = card.error(f"columns 10 to 19 hold {stamp!r}; they must be yymmddhhmm")
    if not _CARD.match(card.text) or "\t" in card.text.rstrip() or not card.text[:4].strip():
        raise problem
    year, month, day, hour, minute = (int(stamp[i : i + 2].strip() or 0) for i in range(0, 10, 2))
    try:
        # The minutes of one event may run past 59, since HYPO71 wants them all in one hour.
        return UTCDateTime(_FIRST_YEAR + (year - _FIRST_YEAR) % 100, month, day, hour) + 60 * minute
    except ValueError:
        raise problem from None


def _seconds(card: Line, name: str, field: str) -> float | None:
    """As Fortran reads F5.2: without a point, the last two digits are hundredths."""
    if not field.strip():
        return None
    seconds = card.value(name, field) / (1 if "." in field else 100)
    if abs(seconds) >= 1000:
        raise card.error(f"{name} is {field.strip()!r}; it must be under 1000 s")
    return seconds
