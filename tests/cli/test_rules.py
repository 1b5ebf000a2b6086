"""What holds for every command."""

import inspect
import re
import shlex
from collections import defaultdict

import click
import pytest
from click.testing import CliRunner

import seiscore as sc
from seiscore.cli import main
from tests.support import recordings


def walk(command, words=()):
    yield " ".join(words), command
    for name, own in getattr(command, "commands", {}).items():
        yield from walk(own, (*words, name))


COMMANDS = dict(walk(main))
LEAVES = [name for name, command in COMMANDS.items() if not isinstance(command, click.Group)]
OPTIONS = [
    (name, option)
    for name, command in COMMANDS.items()
    for option in command.params
    if isinstance(option, click.Option)
]
# The functions that a command hands its flags to, and the flags that are the command's alone.
FUNCTIONS = {
    "": ([], "version"),
    "bank build": ([sc.build_bank, sc.plan_grid], "model-format model-columns vp-vs mpi"),
    "bank export": ([sc.io.export_bank], "out"),
    "bank prune": ([], "limit-gb"),
    "demo": ([], "out overwrite strict"),
    "mt": (
        [
            sc.inversion.automatic_moment_tensor,
            sc.inversion.moment_tensor,
            sc.inversion.subevents,
            sc.inversion.cut_and_paste,
            sc.Triangle,
        ],
        "model model-format model-columns vp-vs event-index only sdr out overwrite strict",
    ),
    "synth": (
        [sc.Bank.seismograms, sc.Origin, sc.MomentTensor.from_sdr, sc.Triangle],
        "event event-index station-columns sdr ned force format out overwrite",
    ),
}
BUILD = "--model garhwal --depths-km 12 --distance-range-km 50 120 --dt 2 --npts 64 --fmax 0.1"
# A run of each command that writes, and a file that it writes.
WRITERS = {
    "bank build": (f"out {BUILD}", "manifest.json"),
    "bank export": ("bank --format cps --out out", "50.0000.12.0000.ZDD"),
    "demo": ("--out out", "rupture/result.json"),
    "mt": ("waves --event event.xml --model garhwal --out out", "solution-2.xml"),
    "synth": ("bank --event event.xml --stations stations --out out", "A..LXT.sac"),
}


def invoke(line):
    return CliRunner().invoke(main, line.split(), catch_exceptions=False)


def failure(line):
    """The message, which must be all that is shown."""
    result = invoke(line)
    assert result.exit_code != 0
    assert re.fullmatch(r"Error: .+\n", result.output), result.output
    assert not result.stdout
    return result.stderr


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("name", COMMANDS)
def test_the_help_has_an_example_that_parses(name):
    result = invoke(f"{name} --help")
    assert result.exit_code == 0
    example = re.search(r"Example:\n((?:.*\\\n)*.*)", result.output)[1]
    program, *words = shlex.split(example.replace("\\\n", ""))
    assert (program, words[: len(name.split())]) == ("seiscore", name.split())
    command = main
    while isinstance(command, click.Group):
        command = command.commands[words.pop(0)]
    command.make_context(name, words)


def test_flags_are_explained_and_named_as_in_python():
    for name, option in OPTIONS:
        functions, own = FUNCTIONS.get(name, ([], ""))
        arguments = {a for function in functions for a in inspect.signature(function).parameters}
        assert option.opts == ["--" + option.name.replace("_", "-")]
        arguments |= {"threads", "verbose", "quiet"}
        assert option.name in arguments or option.opts[0][2:] in own.split(), (name, option.name)
        assert option.help


def test_a_flag_means_the_same_in_every_command():
    meanings = defaultdict(set)
    for _, option in OPTIONS:
        unit = re.findall(r"\b[Ii]n (s|Hz|N·m|N|km|m)\b", option.help)
        meanings[option.name].add((option.type.name, option.nargs, *unit))
    assert {name: found for name, found in meanings.items() if len(found) > 1} == {}


@pytest.mark.parametrize("name", COMMANDS)
def test_usage_errors_take_one_line(name):
    assert f"seiscore {name}".strip() + " --help" in failure(f"{name} --nonsense")
    if name not in LEAVES:
        assert "nonsense" in failure(f"{name} nonsense")
        assert "Commands:" in invoke(name).output
    elif any(parameter.required for parameter in COMMANDS[name].params):
        assert "Missing" in failure(name)


def test_every_number_and_choice_refuses_what_is_not_one():
    for name, option in OPTIONS:
        if not (option.is_flag or isinstance(option.type, click.Path | type(click.STRING))):
            for word in "x", "nan", "inf":
                message = failure(f"{name} {option.opts[0]}" + f" {word}" * option.nargs)
                assert f"Invalid value for '{option.opts[0]}'" in message


def test_a_list_of_choices_takes_one_line():
    assert "cps, fk, mtuq, pyrocko" in failure("bank export bank --out out")


def test_an_error_of_the_file_system_takes_one_line():
    assert "too long" in failure(f"demo --out {'x' * 300}")


def test_a_bad_instruction_set_takes_one_line(monkeypatch):
    monkeypatch.setenv("SEISCORE_ISA", "abacus")
    assert "SEISCORE_ISA" in failure("--version")


def test_the_version_shows_the_threads_in_use(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    expected = f"seiscore {sc.__version__} ({sc.instruction_set()}, 1 thread)\n"
    assert invoke("--version").output == expected


@pytest.mark.parametrize(
    "name", sorted({"bank build", *(name for name, option in OPTIONS if option.name == "out")})
)
def test_nothing_is_overwritten_unasked(folder, name):
    arguments, file = WRITERS[name]
    if arguments.startswith("bank"):
        assert invoke(f"bank build bank {BUILD}").exit_code == 0
        sc.io.write_tensor(recordings.SOURCE, recordings.ORIGIN, "event.xml")
        (folder / "stations").write_text("A 10.6 179.8")
    mine = folder / "out" / file
    mine.parent.mkdir(parents=True)
    mine.write_text("mine")
    assert "out" in failure(f"{name} {arguments}")
    assert [path for path in (folder / "out").rglob("*") if path.is_file()] == [mine]
    assert mine.read_text() == "mine"
