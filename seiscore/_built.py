"""Says what to do where the sources are imported without their compiled core."""

import importlib.util
from pathlib import Path

if importlib.util.find_spec("seiscore._core") is None:
    raise ImportError(
        f"seiscore is being imported from {Path(__file__).parent}, where its core is not compiled "
        "for this Python. If you have installed seiscore, start Python in another folder. "
        "Otherwise build it with `pip install --editable .` or `make demo`"
    )
