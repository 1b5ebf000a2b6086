"""The depth from the delay of a regional depth phase."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._concerns import concern
from seiscore._errors import InputError, InputTypeError
from seiscore._reports import attributes
from seiscore.earth.model import LayeredModel, as_computed
from seiscore.earth.travel_times import ground_layer, mantle_layer
from seiscore.inversion.core.ensemble import EarthError, Ensemble, scatter_of
from seiscore.inversion.core.estimates import Estimate, normal, total_error
from seiscore.inversion.core.result import Result, driver, indented
from seiscore.inversion.location.phase_matching import PhaseReading, delays_at, read_delays
from seiscore.records.core.prepared import Records
from seiscore.sources.tensor import MomentTensor
from seiscore.sources.time_functions import TimeFunction

_PHASES = ("sPn", "pPn", "sSn")


@dataclass(frozen=True, eq=False, repr=False)
class DepthFromPhasesResult(Result):
    """What :func:`depth_from_phases` returns. It prints as a report."""

    depth_km: float
    """The depth that fits all the delays best."""
    depth_error_km: float
    """A standard deviation, from the earth's error and from that or the scatter of the delays."""
    depths_km: dict[str, Floats]
    """By phase, the depth that each delay gives alone."""
    residuals: dict[str, Floats]
    """By phase, each delay less its prediction, in s."""
    readings: tuple[PhaseReading, ...] = ()
    """If the delays were read from records, each with its error and its waveform."""

    def _estimates(self) -> dict[str, Estimate]:
        return {"depth_km": normal(self.depth_km, self.depth_error_km, lowest=0)}

    def _entries(self) -> dict[str, Any]:
        return attributes(self, "depth_km", "depth_error_km", "depths_km", "residuals", "readings")

    def _report(self) -> list[str]:
        lines = [
            f"{phase}: {', '.join(f'{depth:.2f}' for depth in depths)} km"
            for phase, depths in self.depths_km.items()
        ]
        lines += [
            f"{each.id}: {each.phase} comes {each.delay:.1f} ± {each.delay_error:.1f} s after "
            f"{each.phase[1:]}, with a correlation of {each.correlation:.2f}"
            for each in self.readings
        ]
        return [f"Depth {self.depth_km:.2f} ± {self.depth_error_km:.2f} km", *indented(lines)]


@driver
def depth_from_phases(
    delays: Mapping[str, ArrayLike] | Records,
    earth: LayeredModel,
    *,
    delay_error: float = 0.3,
    earth_error: EarthError = 0.05,
    seed: int = 0,
    tensor: MomentTensor | None = None,
    stf: TimeFunction | None = None,
    threads: int | None = None,
) -> DepthFromPhasesResult:
    """Find the depth of a source in the crust from sPn − Pn, pPn − Pn and sSn − Sn.

    Each layer of thickness h above the source adds h (η₁ + η₂) to a delay. Here η = √(1/v² − 1/u²)
    for the wave going up and for that going down, v is its speed in the layer, and u is that of the
    head wave. This corrects equation 8 of Mandal and others (2007).

    Parameters
    ----------
    delays
        In s, one or several under each of ``"sPn"``, ``"pPn"`` and ``"sSn"``. They do not depend on
        distance, as long as the head wave runs along the top of the mantle. Or records from
        :func:`seiscore.records.prepare`, on whose Z and T the delays of sPn and sSn are then read,
        by matching synthetics over depth.
    earth
        Its mantle starts where Vp reaches 7.6 km/s, or else is the half-space.
    delay_error
        The standard deviation of a delay in s. Those that are read have their own, if it is larger.
    earth_error, seed
        As for :func:`moment_tensor`.
    tensor, stf, threads
        For records: the mechanism, whose size does not matter, its moment rate, and the threads for
        the Green's functions.
    """
    model = as_computed(_checks.instance("earth", earth, LayeredModel))
    delay_error = _checks.positive("delay_error", delay_error)
    ensemble = Ensemble.checked(earth_error, earth, seed)

    # 1. Gather.
    readings: tuple[PhaseReading, ...] = ()
    caveats = {}
    if isinstance(delays, Records):
        if tensor is None:
            raise InputError("to read the delays from records, give the earthquake's tensor")
        _checks.instance("tensor", tensor, MomentTensor)
        if stf is not None:
            _checks.instance("stf", stf, TimeFunction)  # type: ignore[type-abstract]
        readings, left_out = read_delays(delays, earth, tensor, stf, threads)
        caveats = {"left_out": left_out, "flagged": delays.flagged}
        delay_error = max(
            delay_error, float(np.sqrt(np.mean([x.delay_error**2 for x in readings])))
        )
        delays = {
            p: [x.delay for x in readings if x.phase == p]
            for p in sorted({x.phase for x in readings})
        }
    elif tensor is not None or stf is not None:
        raise InputError("tensor and stf serve to read records, and the delays are given already")
    if not isinstance(delays, Mapping):
        raise InputTypeError("delays must be a dict by phase, such as {'sPn': 9.1}, or records")
    if not delays:
        raise InputError("delays is empty")
    observed = {
        _checks.choice("each key of delays", phase, _PHASES): _checks.series(
            f"delays[{phase!r}]", x, 0
        )
        for phase, x in delays.items()
    }

    # 2. Predict, at the interfaces of the crust.
    mantle = mantle_layer(model)
    nodes = np.unique(model.top_km[ground_layer(model) : mantle + 1])
    if len(nodes) < 2:
        raise InputError("earth has no crust over a mantle, and so no Pn or Sn")
    curves = {phase: delays_at(nodes, model, phase, mantle) for phase in observed}
    for phase, values in observed.items():
        longest = curves[phase][-1]
        rule = f"at most {longest:.2f} s, that of a source at the Moho, {nodes[-1]:g} km deep"
        _checks.require(f"delays[{phase!r}]", values, values <= longest + 1e-9, rule)

    # 3. Solve.
    data, phases = (
        np.concatenate(list(observed.values())),
        [p for p, x in observed.items() for _ in x],
    )
    table = np.array([curves[phase] for phase in phases]).T
    depth, misfit, error_per_second = _best_depth(data, table, nodes)

    # 4. Appraise.
    def move_in(other: LayeredModel) -> float:
        layers = as_computed(other)
        top = mantle if len(layers) == len(model) else mantle_layer(layers)
        depths = np.array([nodes[0], min(depth, layers.top_km[top])])
        delay = {phase: delays_at(depths, layers, phase, top)[1] for phase in observed}
        twin = np.array([delay[phase] for phase in phases])
        return _best_depth(twin, table, nodes)[0] - float(depths[1])

    scatter = np.sqrt(misfit / max(len(data) - 1, 1))
    errors = {"stations": float(max(delay_error, scatter) * error_per_second)}
    if moves := ensemble.map(move_in):
        errors["earth"] = float(scatter_of(moves))
    if scatter > 3 * delay_error:
        concern(
            "poor-fit",
            f"the delays disagree by {scatter:.2g} s; check the phases' names and the model",
        )

    # 5. Report.
    return DepthFromPhasesResult(
        readings=readings,
        **caveats,  # type: ignore[arg-type]
        depth_km=depth,
        depth_error_km=total_error(errors),
        error_budget={"depth_km": errors} if moves else {},
        depths_km={p: _checks.frozen(np.interp(x, curves[p], nodes)) for p, x in observed.items()},
        residuals={
            p: _checks.frozen(x - np.interp(depth, nodes, curves[p])) for p, x in observed.items()
        },
    )


def _best_depth(data: Floats, table: Floats, nodes: Floats) -> tuple[float, float, float]:
    """That depth, its squared misfit, and its error for delays that are good to 1 s.

    Within each layer the delays are linear in depth, so its best has a closed form.
    """
    across_layer, past_top = np.diff(table, axis=0), data - table[:-1]
    shares = np.sum(across_layer * past_top, axis=1) / np.sum(across_layer**2, axis=1)
    shares = np.clip(shares, 0, 1)
    misfits = np.sum((past_top - shares[:, None] * across_layer) ** 2, axis=1)
    layer = int(np.argmin(misfits))
    thickness = nodes[layer + 1] - nodes[layer]
    depth = float(nodes[layer] + shares[layer] * thickness)
    return depth, float(misfits[layer]), float(thickness / np.linalg.norm(across_layer[layer]))
