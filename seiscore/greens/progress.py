"""The progress bar of a long computation."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(total: float, *, shown: bool = True) -> Iterator[Callable[[float], None]]:
    """Yields a function to call with the work done. The bar shows on a terminal, after a second."""
    if not (shown and sys.stderr and sys.stderr.isatty()):
        yield lambda done: None
        return
    from tqdm import tqdm

    layout = "Green's functions {percentage:3.0f}% |{bar}| {elapsed}<{remaining}"
    with tqdm(total=total, delay=1, leave=False, bar_format=layout) as bar:
        yield lambda done: bar.update(min(done, total) - bar.n)
