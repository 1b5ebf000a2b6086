"""One BLAS thread for small matrices, on which the idle threads of NumPy and SciPy only compete."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property

from threadpoolctl import ThreadpoolController

_WORTH_THREADS = 1500  # parameters


class _SharedLimit:
    """BLAS has one limit for a process. The first caller sets it, and the last restores it."""

    def __init__(self) -> None:
        self._lock, self._callers, self._held = threading.Lock(), 0, ExitStack()
        os.register_at_fork(after_in_child=self._renew_lock)

    def __enter__(self) -> None:
        with self._lock:
            if not self._callers:
                self._held.enter_context(self._pools.limit(limits=1))
            self._callers += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._callers -= 1
            if not self._callers:
                self._held.close()

    @cached_property
    def _pools(self) -> ThreadpoolController:
        return ThreadpoolController().select(user_api="blas")

    def _renew_lock(self) -> None:
        """A thread that held it does not exist in the child."""
        self._lock = threading.Lock()


_ONE_THREAD = _SharedLimit()


@contextmanager
def blas_threads_for(parameters: int) -> Iterator[None]:
    if parameters < _WORTH_THREADS:
        with _ONE_THREAD:
            yield
    else:
        yield
