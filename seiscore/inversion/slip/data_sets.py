"""Step 1 for ruptures: the sets of waveforms and offsets, each of which gets its own weight."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from seiscore import _checks
from seiscore._errors import InputError
from seiscore.earth.mantle import surface_reflection_time
from seiscore.inversion.core.terms import Waveform, WaveformTerm
from seiscore.inversion.core.weights import named_weights, waveform_shifts
from seiscore.inversion.slip.options import Options
from seiscore.inversion.slip.parameters import Clock
from seiscore.inversion.slip.spectral_data import SpectralData, clock_of, normalized, tapered
from seiscore.records import Gnss, Insar, Levelling
from seiscore.records.core.prepared import Records
from seiscore.records.offsets.points import Offsets
from seiscore.sources.fault import require_on_fault
from seiscore.sources.rupture import Rupture, require_slip, require_times

Data = Records | Sequence[Records | Offsets]
NEAR_FIELD = "near-field"


class DataSets(NamedTuple):
    """By name."""

    names: list[str]  # in the user's order
    waveforms: dict[str, SpectralData]
    offsets: dict[str, Offsets]
    shifts: Mapping[Clock, float]
    whole: WaveformTerm  # of all the waveforms
    flagged: dict[str, str]

    def of_clock(self, clock: Clock, shift: float) -> "DataSets":
        """The waveforms that share this shift, alone."""
        found = {}
        for name, data in self.waveforms.items():
            if waveforms := [each for each in data.term if clock_of(each) == clock]:
                found[name] = data._replace(term=replace(data.term, waveforms=waveforms))
        return DataSets(list(found), found, {}, {clock: shift}, self.whole, self.flagged)


def default_unknowns(given: Data) -> list[str]:
    """Other data tell the slip from the errors of the near-field travel times."""
    items = given if isinstance(given, list | tuple) else [given]
    if all(isinstance(item, Records) and not item.phase for item in items):
        return ["slip_m", "rupture_time"]
    return ["slip_m", "rupture_time", "shift"]


def gather(given: Data, start: Rupture, options: Options) -> DataSets:
    items: list[Any] = _checks.one_or_several("records", given, Records, Gnss, Insar, Levelling)
    groups = [item for item in items if isinstance(item, Records)]
    if not groups:
        raise InputError("records holds no waveforms; for offsets alone, use static_slip")
    whole = WaveformTerm.gather(groups)
    require_times(_checks.instance("start", start, Rupture))
    require_slip(start, "logarithm of slip to start from")
    require_on_fault(start.fault, "the records' hypocentre", whole.origin)

    whole = tapered(whole.weighted(named_weights(options.weights, whole)), options.envelopes, items)
    kept = [_before_surface_reflection(waveform) for waveform in whole]
    flagged = whole.flagged
    for cut in (new for old, new in zip(whole, kept, strict=True) if new is not old):
        note = f"it is used until {2 * str(cut.group.phase)[0]} comes, which is not modelled"
        flagged[cut.record.id] = "; ".join(filter(None, [flagged.get(cut.record.id), note]))
    whole = replace(whole, waveforms=kept)
    names, waveforms, offsets = _names(items), {}, {}
    for name, item in zip(names, items, strict=True):
        if not isinstance(item, Records):
            offsets[name] = item
        elif name not in waveforms:
            own = [x for x, other in zip(items, names, strict=True) if other == name]
            if of_set := [each for each in whole if each.group in own]:
                waveforms[name] = normalized(replace(whole, waveforms=of_set), options.normalize)
    used = [name for name in dict.fromkeys(names) if name in waveforms or name in offsets]
    for argument in "set_weights", "relative_error":
        by_set = getattr(options, argument)
        if isinstance(by_set, Mapping) and (unknown := [x for x in by_set if x not in names]):
            raise InputError(f"{argument} names {unknown[0]!r}; the sets are {', '.join(used)}")
    delays = waveform_shifts(options.shifts, whole)
    shifts = {clock_of(each): delay for each, delay in zip(whole, delays, strict=True)}
    return DataSets(used, waveforms, offsets, shifts, whole, flagged)


def _before_surface_reflection(waveform: Waveform) -> Waveform:
    """A teleseismic record up to PP or SS."""
    record, phase = waveform.record, waveform.group.phase
    if not phase:
        return waveform
    is_early = record.times < surface_reflection_time(phase, waveform.group.origin, record.station)
    if is_early.all():
        return waveform
    if is_early.sum() < 2:
        raise InputError(f"the window of {record.id} starts after {2 * phase[0]}; start it sooner")
    taper = None if waveform.taper is None else waveform.taper[is_early]
    return replace(waveform.holding(record.data[is_early]), taper=taper)


def _names(items: Sequence[Any]) -> list[str]:
    """Near-field records with no other data are one set, whose stations' weights are the user's."""
    kinds = [
        item.phase or NEAR_FIELD if isinstance(item, Records) else type(item).__name__.lower()
        for item in items
    ]
    if set(kinds) == {NEAR_FIELD}:
        return kinds
    totals, names = Counter(kinds), []
    for index, kind in enumerate(kinds):
        names.append(kind if totals[kind] == 1 else f"{kind} {kinds[: index + 1].count(kind)}")
    return names
