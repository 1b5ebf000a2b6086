import os
from pathlib import Path

import numpy as np
import pytest

_ROOT = Path(__file__).parent.parent

try:
    from hypothesis import HealthCheck, settings
except ImportError:  # the peers' environment has none
    pass
else:
    settings.register_profile(
        "seeded",
        derandomize=True,
        database=None,
        deadline=None,
        max_examples=60,
        suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
    )
    settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings, which are not part of the project."""
    folder = Path(os.environ.get("SEISCORE_DATA", _ROOT.parent / "shared" / "data")).absolute()
    if not folder.is_dir():
        missing = pytest.fail if os.environ.get("CI") else pytest.skip
        missing("the real data sets are missing; SEISCORE_DATA names their folder")
    return folder


@pytest.fixture(autouse=True)
def cache(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("SEISCORE_CACHE", str(folder))
    monkeypatch.delenv("SEISCORE_CACHE_LIMIT_GB", raising=False)
    return folder


@pytest.fixture
def engine_calls(monkeypatch):
    """The frequencies of each call into the wavenumber summation."""
    from seiscore import _core

    calls, original = [], _core.sum_wavenumbers

    def counted(out, **arguments):
        calls.append(np.array(arguments["omega"]))
        return original(out, **arguments)

    monkeypatch.setattr(_core, "sum_wavenumbers", counted)
    return calls
