"""Step 2 for ruptures: what 1 m of slip on each subfault gives in each data set."""

from dataclasses import replace
from typing import NamedTuple

from seiscore._errors import InputError
from seiscore.greens.dislocations import as_earth
from seiscore.inversion.core.banks import Earth
from seiscore.inversion.slip.data_sets import DataSets
from seiscore.inversion.slip.far_field import FarFieldResponses
from seiscore.inversion.slip.near_field import NearFieldResponses, rupture_bank
from seiscore.inversion.slip.offset_term import OffsetTerm, offset_terms
from seiscore.inversion.slip.options import Options
from seiscore.inversion.slip.parameters import rakes_of
from seiscore.inversion.slip.prior import SHIFT_FACTORS
from seiscore.inversion.slip.responses import Responses
from seiscore.sources.rupture import Rupture


class SetKernels(NamedTuple):
    """By the name of a set. Those of near-field records share one bank and one `Responses`."""

    responses: dict[str, Responses]
    offsets: dict[str, OffsetTerm]


def predict(
    data: DataSets, earth: Earth, start: Rupture, options: Options, clock_error: float = 0
) -> SetKernels:
    """With room for the given shifts, for those that are solved for, and for a clock's error."""
    rakes, threads = rakes_of(start, options.solve_for), options.threads

    def lead_of(phase: str | None) -> float:
        earliest = min(shift for clock, shift in data.shifts.items() if clock.phase == phase)
        lead = clock_error + max(-earliest, 0)
        if phase or "shift" in options.solve_for:
            lead += 3 * SHIFT_FACTORS[phase] * options.prior.shift
        return lead

    offsets = {}
    if data.offsets:
        model = as_earth(start.rigidity)
        terms = offset_terms(list(data.offsets.values()), model, start.fault, rakes, threads)
        offsets = dict(zip(data.offsets, terms, strict=True))
    if silent := [name for name, term in offsets.items() if not term.values.any()]:
        raise InputError(f"every displacement of the set {silent[0]} is 0")

    responses: dict[str, Responses] = {}
    if near := [waveform for waveform in data.whole if not waveform.group.phase]:
        term = replace(data.whole, waveforms=near)
        bank = rupture_bank(term, earth, [start], lead_of(None), threads)
        shared = NearFieldResponses(term, bank, start, rakes, threads)
    for name, spectral in data.waveforms.items():
        if phase := spectral.term.waveforms[0].group.phase:
            responses[name] = FarFieldResponses(
                spectral.term, start, rakes, options, lead_of(phase)
            )
        else:
            responses[name] = shared
    return SetKernels(responses, offsets)
