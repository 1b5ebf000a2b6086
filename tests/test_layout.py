"""A leading underscore means private to its module. What two modules share has a plain name."""

import ast
from pathlib import Path

import pytest

import seiscore as sc

PACKAGE = Path(sc.__file__).parent

# Named tuples and `sys` spell these public names with an underscore.
NOT_PRIVATE = {"_replace", "_asdict", "_fields", "_make", "_getframe"}


def is_private(name):
    return name.startswith("_") and not name.endswith("__") and name not in NOT_PRIVATE


def is_module(package, name):
    """Private modules, such as `seiscore._checks` or a compiled one, serve the whole package."""
    folder = PACKAGE.parent.joinpath(*package.split("."))
    return any((folder / f"{name}{suffix}").exists() for suffix in (".py", ".pyi"))


def own_attributes(tree):
    """What the classes of a module define, in their bodies or on self."""
    names = set()
    for cls in ast.walk(tree):
        if not isinstance(cls, ast.ClassDef):
            continue
        for statement in cls.body:
            if isinstance(statement, ast.FunctionDef | ast.ClassDef):
                names.add(statement.name)
            else:
                names |= {n.id for n in ast.walk(statement) if is_assigned(n, ast.Name)}
        for node in ast.walk(cls):
            if is_assigned(node, ast.Attribute) and getattr(node.value, "id", "") == "self":
                names.add(node.attr)
    return names


def is_assigned(node, kind):
    return isinstance(node, kind) and isinstance(node.ctx, ast.Store)


def foreign_private_names(source):
    """The line and the name of each use of a private name that the source does not define."""
    tree = ast.parse(source)
    own, found = own_attributes(tree), []
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            names = [a.name for a in node.names if not is_module(node.module or "", a.name)]
        elif isinstance(node, ast.Attribute) and node.attr not in own:
            names = [node.attr]
        elif isinstance(node, ast.keyword) and node.arg and node.arg not in own:
            names = [node.arg]  # as in replace(records, _records=...)
        else:
            continue
        found += [(node.lineno, name) for name in names if is_private(name)]
    return sorted(found)


def test_no_module_uses_the_private_names_of_another():
    paths = sorted(file.relative_to(PACKAGE).as_posix() for file in PACKAGE.rglob("*.py"))
    assert "earth/model.py" in paths
    uses = [
        f"{path}:{line}: {name}"
        for path in paths
        for line, name in foreign_private_names((PACKAGE / path).read_text(encoding="utf-8"))
    ]
    assert uses == []


@pytest.mark.parametrize(
    "source",
    [
        "fault._frame",
        "fault._frame = None",
        "replace(fault, _frame=None)",
        "from seiscore.sources.fault import _frame",
        "from seiscore.sources import fault; fault._frame()",
        "def _frame(fault): return fault._frame",
        "class Plane(Fault):\n def frame(self): return self._frame",
    ],
)
def test_a_foreign_private_name_is_found(source):
    assert [name for _, name in foreign_private_names(source)] == ["_frame"]


@pytest.mark.parametrize(
    "source",
    [
        "from seiscore import _checks, _core",
        "from seiscore._checks import Floats",
        "times._replace(start=0).__class__",
        "class Fault:\n _frame: Frame\nfault._frame",
        "class Fault:\n def __init__(self): self._frame = None\nfault._frame",
    ],
)
def test_own_names_and_private_modules_pass(source):
    assert foreign_private_names(source) == []
