"""All that a user sees of a result."""

import contextlib
import hashlib
import io

import seiscore as sc


def appearance(result):
    """Its report, its JSON, its call, and a digest of the pixels of each figure that takes it."""
    figures = {}
    for name in sc.plot.__all__:
        with contextlib.suppress(sc.InputTypeError):
            getattr(sc.plot, name)(result).savefig(pixels := io.BytesIO(), format="raw", dpi=40)
            figures[name] = hashlib.sha256(pixels.getbuffer()).hexdigest()
    return {
        "report": str(result),
        "entries": result.to_dict(),
        "call": vars(result.call),
        "figures": figures,
    }
