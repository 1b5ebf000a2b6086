"""Keeps what only the package passes out of the signatures that users see."""

import inspect
from typing import TypeVar

T = TypeVar("T", bound=type)


def hide_private_arguments(cls: T) -> T:
    """Private fields must stay arguments, since ``dataclasses.replace`` copies no others.

    A class that cannot be made without them is not for users to call, and shows no argument.
    """
    arguments = inspect.signature(cls).parameters.values()
    shown = [each for each in arguments if not each.name.startswith("_")]
    is_callable = all(each in shown or each.default is not each.empty for each in arguments)
    cls.__signature__ = inspect.Signature(shown if is_callable else [])  # type: ignore[attr-defined]
    return cls
