from seiscore._checks import Floats

def trace(
    tops: Floats,
    speeds: Floats,
    leg: Floats | None,
    ground: float,
    first: int,
    last: int,
    direct: bool,
    overhead: bool,
    sources: Floats,
    receiver: float,
    distances: Floats,
) -> Floats: ...
