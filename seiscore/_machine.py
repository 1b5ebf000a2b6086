"""What the machine offers: instruction sets, threads and memory."""

import contextlib
import os
import shutil
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path

from seiscore import _checks, _core
from seiscore._errors import InputError, StorageError, TooLargeError

_MOST_THREADS = 4096
_RUNNABLE = _core.instruction_sets()
_FIRST_OPENMP_LIMIT = _core.openmp_limit()
_DEFAULT_THREADS: ContextVar[int | None] = ContextVar("threads", default=None)


def instruction_set() -> str:
    """The instruction set in use: the fastest one here, unless ``SEISCORE_ISA`` forces another."""
    name = os.environ.get("SEISCORE_ISA", "").strip().lower() or _RUNNABLE[0]
    if name not in _RUNNABLE:
        raise InputError(f"SEISCORE_ISA is {name!r}; this processor runs {', '.join(_RUNNABLE)}")
    return name


def thread_count(threads: int | None = None) -> int:
    """`threads`, or else the cores that this process may use, at most ``OMP_NUM_THREADS``.

    A limit that threadpoolctl has set on OpenMP is obeyed too. A build without OpenMP has
    one thread, whatever is asked for.
    """
    if threads is not None:
        threads = _checks.count("threads", _checks.scalar("threads", threads, 1, _MOST_THREADS))
    if hasattr(_core, "WITHOUT_OPENMP"):
        return 1
    return threads or _DEFAULT_THREADS.get() or _available_cores()


@contextlib.contextmanager
def default_threads(count: int) -> Iterator[None]:
    token = _DEFAULT_THREADS.set(count)
    try:
        yield
    finally:
        _DEFAULT_THREADS.reset(token)


def _available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    outermost = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    limit = int(outermost) if outermost.isdecimal() else 0
    limits = [cores or 1, limit or _MOST_THREADS]
    if (openmp_limit := _core.openmp_limit()) != _FIRST_OPENMP_LIMIT:
        limits.append(openmp_limit)
    return min(limits)


def memory_limit() -> int:
    """Bytes of physical memory, or the lower limit of a scheduler, a container or ``ulimit``."""
    import resource

    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    for file in _control_group_limits():
        with contextlib.suppress(OSError, ValueError):  # absent, or "max"
            limits.append(int(file.read_text()))
    return min(limit for limit in limits if limit > 0)


def _control_group_limits() -> list[Path]:
    try:
        lines = Path("/proc/self/cgroup").read_text().splitlines()
    except OSError:
        return []
    files = []
    for line in lines:
        _, controllers, group = line.split(":", 2)
        if controllers in ("", "memory"):
            name = "memory.limit_in_bytes" if controllers else "memory.max"
            folder = Path(group.lstrip("/"))
            files += [
                Path("/sys/fs/cgroup", controllers, f, name) for f in (folder, *folder.parents)
            ]
    return files


def require_memory(size: float, what: str, advice: str) -> None:
    """Refuse a result of `size` bytes that cannot fit."""
    if size > 1e8 and size > 0.9 * (limit := memory_limit()):
        raise TooLargeError(
            f"{what} would take {format_size(size)}, and this process may use "
            f"{format_size(limit)} of memory; {advice}"
        )


def require_disk(size: float, what: str, folder: Path) -> None:
    """Refuse to start writing `size` bytes that cannot fit. The folder need not exist yet."""
    free = shutil.disk_usage(next(each for each in (folder, *folder.parents) if each.exists())).free
    # Some network and user-space file systems say that they have nothing free, whatever they have.
    if size > free > 0:
        raise StorageError(
            f"{what} would take {format_size(size)}, and the disk of {folder} has "
            f"{format_size(free)} of free space"
        )


def format_size(size: float) -> str:
    unit, scale = ("GB", 1e9) if size >= 1e9 else ("MB", 1e6) if size >= 1e6 else ("kB", 1e3)
    return f"{size / scale:.1f} {unit}"
