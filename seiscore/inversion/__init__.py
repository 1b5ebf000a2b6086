"""One function for each method. Each takes data, then the earth, and returns a frozen result."""

from seiscore.inversion._moment_tensor import moment_tensor
from seiscore.inversion.tensor_result import MomentTensorResult

__all__ = ["MomentTensorResult", "moment_tensor"]
