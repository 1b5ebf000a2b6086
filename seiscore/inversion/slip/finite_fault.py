"""The rupture on a finite fault, from waveforms near and far, and from permanent offsets."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Any

from seiscore.earth.model import LayeredModel
from seiscore.greens.bank import Bank
from seiscore.inversion.core.banks import model_of
from seiscore.inversion.core.ensemble import EarthError, Ensemble
from seiscore.inversion.core.result import Result, driver
from seiscore.inversion.slip.data_sets import Data, default_unknowns, gather
from seiscore.inversion.slip.kernels import predict
from seiscore.inversion.slip.kinematic import descend
from seiscore.inversion.slip.kinematic_appraisal import appraise, check_fault_is_seen
from seiscore.inversion.slip.kinematic_result import FiniteFaultResult, report
from seiscore.inversion.slip.options import Envelopes, Options
from seiscore.inversion.slip.parameters import starting_rupture
from seiscore.inversion.slip.prior import RupturePrior
from seiscore.sources.rupture import Rupture


@driver
def finite_fault(
    records: Data,
    earth: LayeredModel | Bank,
    start: Rupture,
    *,
    solve_for: Sequence[str] | None = None,
    prior: RupturePrior | None = None,
    normalize: bool | float = 0.5,
    weights: Mapping[str, float] | None = None,
    set_weights: Mapping[str, float] | None = None,
    moment: tuple[float, float] | Result | None = None,
    envelopes: Envelopes | None = None,
    shifts: Mapping[str, float] | None = None,
    min_relative_error: float = 0.1,
    relative_error: float | Mapping[str, float] | None = None,
    step_fraction: float | None = None,
    max_iterations: int = 100,
    t_star: tuple[float, float] = (1, 4),
    receiver_model: LayeredModel | None = None,
    earth_error: EarthError = 0.05,
    seed: int = 0,
    threads: int | None = None,
) -> FiniteFaultResult:
    """Find the slip and its timing on each subfault, as Cotton and others (1996) do.

    A record's spectrum is predicted as V(ω) = Σₖ slipₖ exp(−iωtₖ) S(ω, riseₖ) uₖ(ω), where subfault
    k breaks at tₖ, S is the transform of its slip rate, and uₖ is its response. The parameters p
    give the least (d − V)ᴴCd⁻¹(d − V) + (p − p₀)ᵀCp⁻¹(p − p₀) (Tarantola and Valette, 1982). Here
    p₀ is the start, Cp the prior, and Cd the data's variance, which each set of data takes from
    its own misfit. Offsets depend on the same slip and rake, as in :func:`static_slip`.

    Parameters
    ----------
    records
        From :func:`seiscore.records.prepare`. A list of them mixes bands, windows and quantities.
        It may also hold records of ``phase="P"`` or ``"SH"``, and :class:`~seiscore.records.Gnss`,
        ``Insar`` and ``Levelling``. Each item is then a set, named ``"near-field"``, ``"P"``,
        ``"SH"``, ``"gnss"``, ``"insar"`` or ``"levelling"``, or ``"insar 1"``, ``"insar 2"`` and so
        on if there are several of a kind. Near-field records with no other data are one set.
    earth
        A model, whose Green's functions come from the cache, or a bank.
    start
        The fault, the values that are held fixed, and the centre of the prior for the others.
        Uniform slip of any size and a circular front will do.
    solve_for
        Any of ``"slip_m"``, ``"rupture_time"``, ``"rise_time"`` and ``"rake"`` on each subfault,
        and ``"shift"`` at each near-field station. Teleseismic shifts are always solved for. The
        default is the first two, and with other data than near-field records also the shifts.
    prior
        How far the solution may be from `start`, and how smooth it is. The default has
        ``relative_slip=1.2, weight=None, speed_level=0.25``, and ``RupturePrior()`` is log-normal.
    normalize
        The power of its largest spectral amplitude by which each station is divided. With ``True``,
        which is 1, all count alike as in the paper. With ``False`` the nearest rule. By default
        they count for more, since the model's errors grow along the path.
    weights
        What multiplies the squared misfit, by station (``"AQU"``) or channel (``"AQU.Z"``). What is
        not named gets 1, and a weight of 0 leaves it out.
    set_weights
        By the name of a set, what multiplies the weight that its misfit gives it.
    moment
        What is known of it beforehand: a value and its standard error in N·m, or the result of a
        point source.
    envelopes
        By the id of a record, a factor for each of its samples and those of its synthetics, as
        from :func:`envelope_weights`. Or a list of such, one for each of `records`.
    shifts
        By station, the delay of its synthetics in s, as from :func:`clock_shifts`. Teleseismic
        records may also be named by channel.
    min_relative_error
        The data's error is taken from the misfit, but is at least this part of their rms.
    relative_error
        A fixed error in place of that, as a part of the rms, for all sets or by name. The variance
        is still multiplied by the prior's `weight`.
    step_fraction
        The fixed part of each step that is taken, on the whole band at once: the paper's damping
        of 0.1. By default the length of a step is controlled, and the band is widened in two
        octaves.
    max_iterations
        For each width of the band.
    t_star, receiver_model
        For teleseismic records, as for :func:`body_waves`.
    earth_error, seed
        As for :func:`moment_tensor`.
    threads
        For the Green's functions and the linear algebra. By default, all the cores that the
        process may use.
    """
    options = Options(
        solve_for=default_unknowns(records) if solve_for is None else solve_for,
        prior=prior,
        normalize=normalize,
        weights=weights,
        set_weights=set_weights,
        moment=moment,
        relative_error=relative_error,
        t_star=t_star,
        receiver_model=receiver_model,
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
    kernels = predict(data, earth, start, options)

    # 3. Solve.
    solution = descend(data, kernels, start, options)

    # 4. Appraise.
    check_fault_is_seen(data, start)
    appraisal = appraise(solution, options, ensemble)

    # 5. Report.
    return report(data, solution, appraisal, options.prior)


def options_from(keywords: Mapping[str, Any], records: Data = ()) -> Options:
    """Those that are not given get the defaults of finite_fault."""
    arguments = inspect.signature(finite_fault).parameters.values()
    defaults = {each.name: each.default for each in arguments if each.kind is each.KEYWORD_ONLY}
    given = {**defaults, **keywords}
    if given["solve_for"] is None:
        given["solve_for"] = default_unknowns(records)
    return Options(**given)
