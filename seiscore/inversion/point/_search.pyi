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
    bounds: Integers,
    max_steps: Integers,
    weights: Floats,
    shift_costs: Floats,
    damping: Floats,
    basis: Floats,
    double_couple: bool,
    jobs: Integers,
    tensors: Floats,
    lags: Integers,
    scores: Floats,
    threads: int,
) -> None: ...
