"""The processes that build one bank: this one alone, or the ranks of an MPI communicator."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from seiscore._errors import InputTypeError, SeiscoreError, StorageError

T = TypeVar("T")


class Team:
    """A team of one."""

    rank, size = 0, 1

    def run_on_all(self, task: Callable[[], T]) -> list[T]:
        """Each member runs the task and gets all results. If one fails, all raise its error."""
        return [task()]

    def leader(self, task: Callable[[], T]) -> T:
        """The first member runs the task, and all get its result."""
        result: Any = self.run_on_all(lambda: task() if self.rank == 0 else None)[0]
        return result

    def stop_if_abandoned(self) -> None:
        """Called often during a task, which it ends if another member has failed."""


class _Abandoned(Exception):
    """Another rank has failed."""


class _Ranks(Team):
    def __init__(self, comm: Any) -> None:
        self._comm, self.rank, self.size = comm, comm.Get_rank(), comm.Get_size()

    def run_on_all(self, task: Callable[[], T]) -> list[T]:
        result: Any = None
        failure: BaseException | None = None
        alarms = []
        try:
            result = task()
        except _Abandoned:
            pass
        except BaseException as error:
            failure = error
            alarms = [self._comm.isend(None, dest=rank) for rank in range(self.size)]
        outcomes = self._comm.allgather((result, failure and self._portable(failure)))
        failures = {rank: error for rank, (_, error) in enumerate(outcomes) if error}
        for rank in failures:
            self._comm.recv(source=rank)
        for alarm in alarms:
            alarm.wait()
        if failures:
            raise failures.get(self.rank, failures[min(failures)]) from failure
        return [result for result, _ in outcomes]

    def stop_if_abandoned(self) -> None:
        if self._comm.iprobe():
            raise _Abandoned

    def _portable(self, error: BaseException) -> SeiscoreError:
        if isinstance(error, SeiscoreError):
            return type(error)(f"rank {self.rank}: {error}")
        kind = StorageError if isinstance(error, OSError) else SeiscoreError
        return kind(f"rank {self.rank}: {type(error).__name__}: {error}")


@contextmanager
def join_team(comm: Any) -> Iterator[Team]:
    if comm is None:
        yield Team()
        return
    if not hasattr(comm, "Dup"):
        raise InputTypeError(f"comm must be an mpi4py communicator, not {type(comm).__name__}")
    private = comm.Dup()  # keeps our messages apart from the caller's
    try:
        yield _Ranks(private)
    finally:
        private.Free()
