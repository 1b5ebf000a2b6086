from seiscore._checks import Floats, Integers

def try_mechanisms(
    products: Floats,
    ranges: Integers,
    tensors: Floats,
    explained: Floats,
    scales: Floats,
    threads: int,
) -> None: ...
def settle(
    products: Floats,
    max_steps: Integers,
    counts: Floats,
    basis: Floats,
    double_couple: bool,
    jobs: Integers,
    tensors: Floats,
    lags: Integers,
    explained: Floats,
    threads: int,
) -> None: ...
