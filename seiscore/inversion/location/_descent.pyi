from seiscore._checks import Floats

class Misfit:
    taper: Floats
    cutoff: float
    def __init__(
        self, tops: Floats, speeds: Floats, picks: Floats, shallowest: float, deepest: float
    ) -> None: ...
    def fit(self, point: tuple[float, ...]) -> Floats: ...
    def descend(
        self, start: tuple[float, ...], fix_depth: bool, tolerance: float
    ) -> tuple[float, tuple[float, ...]]: ...
