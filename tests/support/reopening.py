"""All that a user sees of a result, here and in a new process that has only its file."""

import contextlib
import hashlib
import io
import json
import subprocess
import sys
from pathlib import Path

import numpy as np

import seiscore as sc
from tests.support.common import ROOT


def appearance(result, plots):
    """Its report, its JSON, its call, and a digest of the pixels of each figure that takes it."""
    figures = {}
    for name in plots:
        with contextlib.suppress(sc.InputTypeError, sc.InputError):
            getattr(sc.plot, name)(result).savefig(pixels := io.BytesIO(), format="raw", dpi=40)
            figures[name] = hashlib.sha256(pixels.getbuffer()).hexdigest()
    seen = {"report": str(result), "entries": result.to_dict(), "call": vars(result.call)}
    return json.loads(json.dumps(seen | {"figures": figures}))


def assert_reopened_alike(folder, plots, **others):
    from seiscore.inversion.core.result import Result
    from seiscore.io.results.kinds import KINDS
    from tests.support import drivers

    results = {run.__name__: drivers.solved(run) for run in drivers.ALL} | others
    assert set(map(type, results.values())) == {k for k in KINDS.values() if issubclass(k, Result)}
    results["doubtful"] = drivers.with_warnings(drivers.locate, np.random.default_rng(0))[0]
    for name, result in results.items():
        sc.io.write_result(result, folder / f"{name}.zip")
    command = [sys.executable, "-W", "error::UserWarning", "-m", __name__, folder, *plots]
    reopened = json.loads(subprocess.check_output(command, cwd=ROOT))
    for name, result in results.items():
        assert reopened[name] == appearance(result, plots), name
    assert {plot for each in reopened.values() for plot in each["figures"]} == set(plots)


if __name__ == "__main__":
    _, folder, *plots = sys.argv
    paths = Path(folder).iterdir()
    print(json.dumps({path.stem: appearance(sc.io.read_result(path), plots) for path in paths}))
