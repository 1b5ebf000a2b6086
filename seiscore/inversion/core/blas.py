"""One BLAS thread for small matrices, on which the idle threads of NumPy and SciPy only compete."""

import os
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cached_property
from typing import Any

from threadpoolctl import ThreadpoolController

_WORTH_THREADS = 1500  # parameters


class _SharedLimit:
    """Callers in several threads all restore the limits that the first of them found.

    OpenBLAS has one limit for a process, so a later caller would find only the earlier one's. MKL
    has one for each thread, so each caller must restore its own.
    """

    def __init__(self) -> None:
        self._lock, self._callers = threading.Lock(), 0
        self._found: list[int] = []
        os.register_at_fork(after_in_child=self._renew_lock)

    @contextmanager
    def at_most(self, count: int) -> Iterator[None]:
        with self._lock:
            if not self._callers:
                self._found = [library.num_threads for library in self._libraries]
            self._callers += 1
            for library, threads in zip(self._libraries, self._found, strict=True):
                library.set_num_threads(min(count, threads))
        try:
            yield
        finally:
            with self._lock:
                self._callers -= 1
                for library, threads in zip(self._libraries, self._found, strict=True):
                    library.set_num_threads(threads)

    @cached_property
    def _libraries(self) -> list[Any]:
        return list(ThreadpoolController().select(user_api="blas").lib_controllers)

    def _renew_lock(self) -> None:
        """A thread that held it does not exist in the child."""
        self._lock = threading.Lock()


_LIMIT = _SharedLimit()


def blas_threads_for(parameters: int, threads: int | None = None) -> AbstractContextManager[None]:
    """Large problems get the user's `threads`, or else as many as BLAS has."""
    if parameters < _WORTH_THREADS:
        return _LIMIT.at_most(1)
    return nullcontext() if threads is None else _LIMIT.at_most(int(threads))
