"""The rupture on a finite fault, from the complex spectra of near-source records."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Any

from seiscore.earth.model import LayeredModel
from seiscore.greens.bank import Bank
from seiscore.inversion.core.banks import model_of
from seiscore.inversion.core.ensemble import EarthError, Ensemble
from seiscore.inversion.core.result import driver
from seiscore.inversion.slip.kinematic import descend
from seiscore.inversion.slip.kinematic_appraisal import appraise, check_fault_is_seen
from seiscore.inversion.slip.kinematic_result import FiniteFaultResult, report
from seiscore.inversion.slip.options import Envelopes, Options
from seiscore.inversion.slip.parameters import starting_rupture
from seiscore.inversion.slip.prior import RupturePrior
from seiscore.inversion.slip.responses import predict
from seiscore.inversion.slip.spectral_data import gather
from seiscore.records.core.prepared import Records
from seiscore.sources.rupture import Rupture


@driver
def finite_fault(
    records: Records | Sequence[Records],
    earth: LayeredModel | Bank,
    start: Rupture,
    *,
    solve_for: Sequence[str] = ("slip_m", "rupture_time"),
    prior: RupturePrior | None = None,
    normalize: bool | float = 0.5,
    weights: Mapping[str, float] | None = None,
    envelopes: Envelopes | None = None,
    shifts: Mapping[str, float] | None = None,
    min_relative_error: float = 0.1,
    step_fraction: float | None = None,
    max_iterations: int = 100,
    earth_error: EarthError = 0.05,
    seed: int = 0,
    threads: int | None = None,
) -> FiniteFaultResult:
    """Find the slip and its timing on each subfault, as Cotton and others (1996) do.

    A record's spectrum is predicted as V(ω) = Σₖ slipₖ exp(−iωtₖ) S(ω, riseₖ) uₖ(ω), where subfault
    k breaks at tₖ, S is the transform of its slip rate, and uₖ is its response. The parameters p
    give the least (d − V)ᴴCd⁻¹(d − V) + (p − p₀)ᵀCp⁻¹(p − p₀) (Tarantola and Valette, 1982). Here
    p₀ is the start, Cp the prior, and Cd the data's variance.

    Parameters
    ----------
    records
        From :func:`seiscore.records.prepare`. A list of them mixes bands, windows and quantities.
    earth
        A model, whose Green's functions come from the cache, or a bank.
    start
        The fault, the values that are held fixed, and the centre of the prior for the others.
        Uniform slip of any size and a circular front will do.
    solve_for
        Any of ``"slip_m"``, ``"rupture_time"``, ``"rise_time"`` and ``"rake"`` on each subfault,
        and ``"shift"`` at each station.
    prior
        How far the solution may be from `start`, and how smooth it is. The default is
        ``RupturePrior(relative_slip=1, weight=None)``, and ``RupturePrior()`` is log-normal.
    normalize
        The power of its largest spectral amplitude by which each station is divided. With ``True``,
        which is 1, all count alike as in the paper. With ``False`` the nearest rule. By default
        they count for more, since the model's errors grow along the path.
    weights
        What multiplies the squared misfit, by station (``"AQU"``) or channel (``"AQU.Z"``). What is
        not named gets 1, and a weight of 0 leaves it out.
    envelopes
        By the id of a record, a factor for each of its samples and those of its synthetics, as
        from :func:`envelope_weights`. Or a list of such, one for each of `records`.
    shifts
        By station, the delay of its synthetics in s, as from :func:`clock_shifts`.
    min_relative_error
        The data's error is taken from the misfit, but is at least this part of their rms.
    step_fraction
        The fixed part of each step that is taken, on the whole band at once: the paper's damping
        of 0.1. By default the length of a step is controlled, and the band is widened in two
        octaves.
    max_iterations
        For each width of the band.
    earth_error, seed
        As for :func:`moment_tensor`.
    threads
        For the Green's functions and the linear algebra. By default, all the cores that the
        process may use.
    """
    options = Options(
        solve_for=solve_for,
        prior=prior,
        normalize=normalize,
        weights=weights,
        envelopes=envelopes,
        shifts=shifts,
        min_relative_error=min_relative_error,
        step_fraction=step_fraction,
        max_iterations=max_iterations,
        earth_error=earth_error,
        seed=seed,
        threads=threads,
    )
    ensemble = Ensemble.checked(earth_error, model_of(earth), seed)

    # 1. Gather.
    data = gather(records, start, options)
    start = starting_rupture(start, model_of(earth), options.solve_for)

    # 2. Predict.
    responses = predict(data, earth, start, options)

    # 3. Solve.
    solution = descend(data, responses, start, options)

    # 4. Appraise.
    check_fault_is_seen(data.term, start)
    appraisal = appraise(solution, options, ensemble)

    # 5. Report.
    return report(data.term, solution, appraisal, options.prior)


def options_from(keywords: Mapping[str, Any]) -> Options:
    """Those that are not given get the defaults of finite_fault."""
    arguments = inspect.signature(finite_fault).parameters.values()
    defaults = {each.name: each.default for each in arguments if each.kind is each.KEYWORD_ONLY}
    return Options(**{**defaults, **keywords})
