"""What is public is kept for good, and is public by decision.

``python -m tests.test_public_api`` adds what is new to the stored list, and removes nothing.
"""

import ast
import importlib
import inspect
import re
import sys
import textwrap
import typing
from functools import cache, cached_property
from pathlib import Path

import click
import pytest

import seiscore as sc
from seiscore.cli import main

STORED = Path(__file__).parent / "data" / "public-api.txt"
HEADER = """\
# Everything that is public. `python -m tests.test_public_api` adds to it; nothing is ever removed.
# f(x) is the argument x of f. Positions count from 0. returned.T is a type that users are handed
# but do not import. Users make neither those nor results, so their constructors are not listed.
"""
MODULES = ["seiscore", *(f"seiscore.{name}" for name in ("io", "records", "inversion", "plot"))]
PROTOCOLS = {
    f"__{name}__"
    for name in "call len iter getitem contains enter exit add sub mul rmul truediv neg".split()  # noqa: SIM905
}
KINDS = {
    inspect.Parameter.POSITIONAL_ONLY: "position {}",
    inspect.Parameter.POSITIONAL_OR_KEYWORD: "position {} or keyword",
    inspect.Parameter.VAR_POSITIONAL: "positions from {}",
    inspect.Parameter.KEYWORD_ONLY: "keyword",
    inspect.Parameter.VAR_KEYWORD: "any keywords",
}


def is_ours(value):
    return inspect.isclass(value) and value.__module__.partition(".")[0] == "seiscore"


def arguments(name, function, skip=0):
    for position, each in enumerate(list(inspect.signature(function).parameters.values())[skip:]):
        is_open = each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
        need = "required" if each.default is each.empty and not is_open else "optional"
        yield f"{name}({each.name})", f"{KINDS[each.kind].format(position)}, {need}"


def types_in(annotation, module):
    """Our classes in an annotation, which may be text."""
    annotation = getattr(annotation, "__forward_arg__", annotation)
    if isinstance(annotation, str):
        found = (getattr(sys.modules[module], x, None) for x in re.findall(r"\w+", annotation))
        return list(filter(is_ours, found))
    if parts := typing.get_args(annotation):
        return [kind for part in parts for kind in types_in(part, module)]
    return [annotation] if is_ours(annotation) else []


def returned_by(function):
    return types_in(inspect.get_annotations(function).get("return"), function.__module__)


@cache
def assigned(cls):
    """The attributes that its methods set on self."""
    tree = ast.parse(textwrap.dedent(inspect.getsource(cls)))
    return [
        node.attr
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute)
        and isinstance(node.ctx, ast.Store)
        and getattr(node.value, "id", "") == "self"
    ]


def members(name, cls, returned):
    """Only what our own classes define, since what Python's bases add varies with its version."""
    annotations, names = {}, set()
    for base in filter(is_ours, reversed(cls.__mro__)):
        annotations |= {
            x: (kind, base.__module__) for x, kind in inspect.get_annotations(base).items()
        }
        names |= {*annotations, *vars(base), *assigned(base)}
    for member in sorted(x for x in names if not x.startswith("_") or x in PROTOCOLS):
        full, value = f"{name}.{member}", inspect.getattr_static(cls, member, None)
        if inspect.isfunction(value) or isinstance(value, classmethod | staticmethod):
            is_bound = inspect.isfunction(value)
            yield full, "method" if is_bound else "class method"
            if member == "__call__" or member not in PROTOCOLS:
                yield from arguments(full, getattr(cls, member), skip=is_bound)
            returned += returned_by(getattr(cls, member))
            continue
        fields = getattr(cls, "_fields", ()) if issubclass(cls, tuple) else ()
        yield full, f"item {fields.index(member)}" if member in fields else "attribute"
        if isinstance(value, property | cached_property):
            returned += returned_by(value.fget if isinstance(value, property) else value.func)
        elif member in annotations:
            returned += types_in(*annotations[member])


def commands(name, command):
    yield name, "command"
    places = [each for each in command.params if isinstance(each, click.Argument)]
    for each in command.params:
        if each in places:
            words, kind = [each.name.upper()], f"position {places.index(each)}"
        else:
            words = each.opts + each.secondary_opts
            kind = (
                "switch" if each.is_flag else f"flag of {each.nargs} value" + "s" * (each.nargs > 1)
            )
        for word in words:
            yield f"{name} ({word})", f"{kind}, {'required' if each.required else 'optional'}"
            for choice in getattr(each.type, "choices", ()):
                yield f"{name} ({word}) {choice}", "choice"
    for word, own in getattr(command, "commands", {}).items():
        yield from commands(f"{name} {word}", own)


def listing():
    """What is public now, as a set of pairs of a name and what it is."""
    modules = map(importlib.import_module, MODULES)
    exported = {f"{m.__name__}.{x}": getattr(m, x) for m in modules for x in m.__all__}
    classes = set(filter(inspect.isclass, exported.values()))
    found, returned = set(commands("$ seiscore", main)), []
    for name, value in exported.items():
        if inspect.isclass(value):
            found |= {(name, "class"), *members(name, value, returned)}
            for base in value.__mro__[1:]:
                if base in classes or issubclass(base, Exception):
                    found.add((f"{name} < {base.__name__}", "base class"))
            if not (issubclass(value, Exception) or name.endswith("Result")):
                found |= set(arguments(name, value))
        elif callable(value):
            found |= {(name, "function"), *arguments(name, value)}
            returned += returned_by(value)
        else:
            found.add((name, "constant"))
    seen = {}
    while returned:
        if (cls := returned.pop()) not in classes and seen.get(cls.__name__) is not cls:
            name = f"returned.{cls.__name__}"
            assert seen.setdefault(cls.__name__, cls) is cls, f"two types are called {name}"
            found |= {(name, "class"), *members(name, cls, returned)}
    return found


def read(path):
    lines = path.read_text().splitlines() if path.exists() else []
    return {tuple(line.split(": ")) for line in lines if line and not line.startswith("#")}


def still_serves(old, new):
    """An argument may gain a default, or a keyword a position."""
    kind, _, need = old.partition(", ")
    new_kind, _, new_need = new.partition(", ")
    is_wider = kind == "keyword" and new_kind.endswith(" or keyword")
    return (new_kind == kind or is_wider) and new_need in (need, "optional")


def breaches(stored, current):
    """The changes that would break a user's script."""
    now, known, found = dict(current), dict(stored), []
    for name, old in sorted(stored):
        if name not in now:
            found.append(f"{name} is gone")
        elif not still_serves(old, now[name]):
            found.append(f"{name} was {old}, and is {now[name]}")
    for name, new in sorted(current):
        owner = name.partition("(")[0].strip()
        if name not in known and owner in known and new.endswith("required"):
            found.append(f"{name} is new and required")
    return found


def update(path):
    stored, current = read(path), listing()
    if broken := breaches(stored, current):
        raise SystemExit("\n".join(["Nothing is written, since scripts would break:", *broken]))
    path.write_text(
        HEADER + "".join(f"{name}: {what}\n" for name, what in sorted(stored | current))
    )
    print(f"{len(current - stored)} entries added to {path}")


def test_nothing_public_has_gone_or_changed():
    assert breaches(read(STORED), listing()) == []


def test_everything_public_is_in_the_list():
    new = sorted(listing() - read(STORED))
    assert new == [], "hide these, or keep them for good with python -m tests.test_public_api"


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda north_km, east_km: 0, []),
        (lambda north_km, east_km=0, *, datum=None: 0, []),
        (lambda north_km: 0, ["(east_km) is gone"]),
        (lambda east_km, north_km: 0, ["(east_km) was position 1", "(north_km) was position 0"]),
        (lambda north_km, *, east_km: 0, ["(east_km) was position 1"]),
        (lambda north_km, /, east_km: 0, ["(north_km) was position 0 or keyword"]),
        (lambda north_km, east_km, *, datum: 0, ["(datum) is new and required"]),
    ],
)
def test_a_changed_signature_is_judged(monkeypatch, function, expected):
    before = listing()
    monkeypatch.setattr(sc, "local_to_geographic", function)
    found = [x.removeprefix("seiscore.local_to_geographic") for x in breaches(before, listing())]
    assert len(found) == len(expected)
    assert all(map(str.startswith, found, expected))


def test_losses_of_every_kind_are_seen(monkeypatch):
    from seiscore.inversion.core.fits import StationFit

    before, mt = listing(), main.commands["mt"]
    monkeypatch.setattr(sc, "__all__", [x for x in sc.__all__ if x != "instruction_set"])
    monkeypatch.delattr(sc.Origin, "from_local")
    monkeypatch.delitem(StationFit.__annotations__, "shift")
    monkeypatch.delitem(sc.okada.__kwdefaults__, "threads")
    monkeypatch.delitem(main.commands, "demo")
    monkeypatch.setattr(mt, "params", [each for each in mt.params if each.name != "seed"])
    monkeypatch.setattr(next(each for each in mt.params if each.name == "dt"), "required", True)
    assert set(breaches(before, listing())) >= {
        "seiscore.instruction_set is gone",
        "seiscore.Origin.from_local is gone",
        "returned.StationFit.shift is gone",
        "seiscore.okada(threads) was keyword, optional, and is keyword, required",
        "$ seiscore demo is gone",
        "$ seiscore mt (--seed) is gone",
        "$ seiscore mt (--dt) was flag of 1 value, optional, and is flag of 1 value, required",
    }


def test_an_update_adds_and_never_removes(monkeypatch, tmp_path):
    update(path := tmp_path / "list.txt")
    before = read(path)
    with monkeypatch.context() as patch:
        patch.setattr(sc.Origin, "near", lambda self, other: True, raising=False)
        update(path)
    added = {
        ("seiscore.Origin.near", "method"),
        ("seiscore.Origin.near(other)", "position 0 or keyword, required"),
    }
    assert read(path) - before == added
    with pytest.raises(SystemExit, match="near is gone"):
        update(path)
    assert read(path) == before | added


if __name__ == "__main__":
    update(STORED)
