"""The depth from the delay of a regional depth phase."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError, InputTypeError, warn
from seiscore._reports import plain
from seiscore.earth.model import (
    LayeredModel,
    as_computed,
    column_depth,
    model_from_state,
    model_state,
)
from seiscore.earth.travel_times import ground_layer, mantle_layer, travel_time

_PHASES = ("sPn", "pPn", "sSn")


@dataclass(frozen=True, eq=False, repr=False)
class DepthFromPhasesResult:
    """What :func:`depth_from_phases` returns. It prints as a report."""

    depth_km: float
    """The depth that fits all the delays best."""
    depth_error_km: float
    """A standard deviation, raised if the delays scatter beyond their error.

    The model is taken as exact.
    """
    depths_km: dict[str, Floats]
    """By phase, the depth that each delay gives alone."""
    residuals: dict[str, Floats]
    """By phase, each delay less its prediction, in s."""

    def to_dict(self) -> dict[str, Any]:
        """In types that JSON can hold."""
        return plain(vars(self))

    def __repr__(self) -> str:
        lines = [
            f"{phase}: {', '.join(f'{depth:.2f}' for depth in depths)} km"
            for phase, depths in self.depths_km.items()
        ]
        return "\n  ".join([f"Depth {self.depth_km:.2f} ± {self.depth_error_km:.2f} km", *lines])


def depth_from_phases(
    delays: Mapping[str, ArrayLike], earth: LayeredModel, *, delay_error: float = 0.3
) -> DepthFromPhasesResult:
    """Find the depth of a source in the crust from sPn − Pn, pPn − Pn and sSn − Sn.

    Parameters
    ----------
    delays
        In s, one or several under each of ``"sPn"``, ``"pPn"`` and ``"sSn"``. They do not depend on
        distance, as long as the head wave runs along the top of the mantle.
    earth
        Its mantle starts where Vp reaches 7.6 km/s, or else is the half-space.
    delay_error
        The standard deviation of a delay in s.
    """
    model = as_computed(_checks.instance("earth", earth, LayeredModel))
    delay_error = _checks.positive("delay_error", delay_error)
    if not isinstance(delays, Mapping):
        raise InputTypeError("delays must be a dict by phase, such as {'sPn': 9.1}")
    if not delays:
        raise InputError("delays is empty")
    ground, mantle = ground_layer(model), mantle_layer(model)
    nodes = np.unique(model.top_km[ground : mantle + 1])
    if len(nodes) < 2:
        raise InputError("earth has no crust over a mantle, and so no Pn or Sn")

    observed, curves = {}, {}
    for phase, given in delays.items():
        curve = _delays_at(nodes, model, _checks.choice("each key of delays", phase, _PHASES))
        values = _checks.series(name := f"delays[{phase!r}]", given, 0)
        rule = f"at most {curve[-1]:.2f} s, that of a source at the Moho, {nodes[-1]:g} km deep"
        _checks.require(name, values, values <= curve[-1] + 1e-9, rule)
        observed[phase], curves[phase] = values, curve

    # Within each layer the delays are linear in depth, so its best depth has a closed form.
    data = np.concatenate(list(observed.values()))
    table = np.array([curves[phase] for phase, values in observed.items() for _ in values]).T
    rises, left = np.diff(table, axis=0), data - table[:-1]
    shares = np.clip(np.sum(rises * left, axis=1) / np.sum(rises**2, axis=1), 0, 1)
    misfits = np.sum((left - shares[:, None] * rises) ** 2, axis=1)
    layer = int(np.argmin(misfits))
    thickness = nodes[layer + 1] - nodes[layer]
    depth = float(nodes[layer] + shares[layer] * thickness)
    scatter = np.sqrt(misfits[layer] / max(len(data) - 1, 1))
    if scatter > 3 * delay_error:
        warn(f"the delays disagree by {scatter:.2g} s; check the phases' names and the model")
    return DepthFromPhasesResult(
        depth_km=depth,
        depth_error_km=float(max(delay_error, scatter) * thickness / np.linalg.norm(rises[layer])),
        depths_km={p: _checks.frozen(np.interp(x, curves[p], nodes)) for p, x in observed.items()},
        residuals={
            p: _checks.frozen(x - np.interp(depth, nodes, curves[p])) for p, x in observed.items()
        },
    )


def _delays_at(depths_km: Floats, model: LayeredModel, phase: str) -> Floats:
    # With nothing under the top of the mantle, the head wave stays there at any distance.
    state, count = model_state(model), mantle_layer(model) + 1
    lid = model_from_state({k: x[:count] if isinstance(x, list) else x for k, x in state.items()})
    flat = model_from_state(model_state(lid) | {"is_flattened": False})
    where: dict[str, Any] = {"depth_km": column_depth(lid, depths_km), "distance_km": 1e5}
    where["receiver_depth_km"] = where["depth_km"][0]
    late, early = (travel_time(flat, name, **where).time for name in (phase, phase[1:]))
    if not np.isfinite(late).all():
        raise InputError(
            f"earth has no {phase}: its crust must be solid and slower than its mantle"
        )
    return late - early
