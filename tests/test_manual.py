"""The Python in the README and the manual runs, and the links lead somewhere."""

import re

import pytest

from tests.support.common import ROOT

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
SCRIPTS = {
    name: script
    for name, path in PAGES.items()
    if (script := "\n".join(re.findall(r"```python\n(.*?)```", path.read_text(), re.S)))
}


@pytest.mark.filterwarnings("ignore:(?s).*cannot be used:seiscore.SeiscoreWarning")
@pytest.mark.parametrize("name", SCRIPTS)
def test_the_code_runs(name, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    if "quakes.xml" in SCRIPTS[name]:
        for path in (request.getfixturevalue("data") / "mt-byron-2019").iterdir():
            (tmp_path / path.name).symlink_to(path)
    exec(SCRIPTS[name], names := {})
    assert {"bank", "model", "records"} & set(names)


def test_the_links_lead_somewhere():
    for page in PAGES.values():
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name} links to {file}"
            if anchor:
                assert f"# {anchor.replace('-', ' ')}\n" in target.read_text().lower()
