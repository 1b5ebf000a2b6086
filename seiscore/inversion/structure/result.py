"""Step 5 for the crust: the result."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seiscore._checks import Floats
from seiscore._reports import attributes
from seiscore.earth.model import LayeredModel
from seiscore.inversion.core.estimates import Estimate, normal
from seiscore.inversion.core.result import Result
from seiscore.records.ftan.curve import DispersionCurve, curve_name


@dataclass(frozen=True, eq=False)
class CurveFit:
    """One curve beside its prediction."""

    curve: DispersionCurve
    """The data, with the errors that weighted them."""
    predicted: Floats
    """In km/s. It is NaN where the model has no such mode, and those periods are left out."""

    @property
    def rms(self) -> float | None:
        """Of the residuals in km/s, without weights; ``None`` if the mode exists nowhere."""
        residuals = (self.curve.velocity - self.predicted)[~np.isnan(self.predicted)]
        return float(np.sqrt(np.mean(residuals**2))) if residuals.size else None

    def to_dict(self) -> dict[str, Any]:
        """The curve, its prediction and the rms, in types that JSON can hold."""
        predicted = [None if np.isnan(x) else x for x in self.predicted.tolist()]
        return self.curve.to_dict() | {"predicted": predicted, "rms": self.rms}


@dataclass(frozen=True, eq=False, repr=False)
class ShearVelocityResult(Result):
    """What :func:`shear_velocity` returns. It prints as a report.

    Its estimates are those of the model that were free, by row: ``"vs[0]"``, ``"top_km[1]"``.
    """

    model: LayeredModel
    """The solution. Its reference frequency is that of the data, so a bank keeps its speeds."""
    start: LayeredModel
    """The given model that it is damped towards."""
    models: tuple[LayeredModel, ...]
    """The solutions from all the starts that fit within the errors, the best fit first."""
    starts: int
    """How many starts were tried."""
    fits: tuple[CurveFit, ...]
    """One for each curve, in the order given."""
    normalized_rms: float
    """The rms of the residuals over their errors."""
    errors: dict[str, Floats]
    """Posterior standard deviations of ``"vs"`` and ``"top_km"`` for each row, and 0 where fixed.

    They are multiplied by `normalized_rms` if that is above 1.
    """
    resolution: dict[str, Floats]
    """The diagonal of the resolution matrix, laid out like `errors`."""
    resolution_matrix: Floats
    """For Vs of each solid layer, and then the depth of each free interface."""
    converged: bool
    """Whether the iterations for `model` settled."""

    def _estimates(self) -> dict[str, Estimate]:
        return {
            f"{name}[{row}]": normal(getattr(self.model, name)[row], errors[row], lowest=0)
            for name, errors in self.errors.items()
            for row in np.flatnonzero(errors)
        }

    def _entries(self) -> dict[str, Any]:
        """Models are their elastic columns."""

        def columns(model: LayeredModel) -> dict[str, Any]:
            return attributes(model, "top_km", "vp", "vs", "density")

        return {
            "model": columns(self.model),
            "models": [columns(model) for model in self.models],
            **attributes(self, "starts", "normalized_rms", "errors", "resolution", "converged"),
            **attributes(self, "fits"),
        }

    def _report(self) -> list[str]:
        lines = [
            f"Shear velocity: the residuals are {self.normalized_rms:.2f} times the errors, and "
            f"{len(self.models)} of {self.starts} starts fit within them",
            "         top km  resolution        Vs km/s  resolution",
        ]
        for row, (top, vs) in enumerate(zip(self.model.top_km, self.model.vs, strict=True)):
            cells = [
                f"{value:7.4g} ± {self.errors[name][row]:<6.2g}{self.resolution[name][row]:10.2f}"
                if self.errors[name][row]
                else f"{value:7.4g}{'':19}"
                for name, value in (("top_km", top), ("vs", vs))
            ]
            lines.append(" ".join(cells).rstrip())
        for fit in self.fits:
            if fit.rms is not None:
                lines.append(f"{curve_name(fit.curve)}: rms {fit.rms:.3g} km/s")
        if not self.converged:
            lines.append("It did not converge")
        return lines
