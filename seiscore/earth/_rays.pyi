from seiscore._checks import Floats

def transmitted(
    lengths: Floats, speeds: Floats, distances: Floats, times: Floats, slownesses: Floats
) -> None: ...
