"""The manual and the examples run as printed, and the generated tables are current."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from equilibrium.present.cli import main
from equilibrium.registry import model_entries

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)([^\n]*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
QUICK = {"README.md", "commands.md", "comparing.md", "results.md"}
THIRD_PARTY = "_observables.csv"  # commands that name such a file need ../shared/data


def short(path):
    return str(path.relative_to(ROOT))


def commands(code):
    lines = re.findall(r"^\$ (.*)", code.replace("\\\n", " "), re.MULTILINE)
    assert lines, "a console block needs lines that start with $"
    return lines


def blocks_on_third_party_data():
    for page in PAGES:
        for language, _, code in BLOCK.findall(page.read_text(encoding="utf-8")):
            if language == "console" and THIRD_PARTY in code:
                yield pytest.param(code, id=short(page))


def run_command(line):
    program, *arguments = shlex.split(line, comments=True)
    if program == "python":
        subprocess.run([sys.executable, *arguments], check=True)
        return
    assert program == "sectoral"
    with pytest.raises(SystemExit) as stop:  # in this process, which spares a second of imports
        main(arguments)
    assert not stop.value.code, line


@pytest.mark.parametrize(
    "page",
    [pytest.param(x, id=short(x), marks=[pytest.mark.long] * (x.name not in QUICK)) for x in PAGES],
)
def test_the_code_of_a_page_runs(page, tmp_path, monkeypatch, no_estimation_page):
    """In order, in an empty folder. A block with ``title="x.py"`` is saved as that file."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    namespace = {"__name__": "__main__"}
    for language, options, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        # The README's shell commands install the project, so .ci/run runs those.
        assert language in ("python", "console", "text", "toml") or (language, page.name) == (
            "sh",
            "README.md",
        )
        if title := re.search(r'title="(.+)"', options):
            Path(title[1]).write_text(code, encoding="utf-8")
        if language == "python":
            exec(compile(code, short(page), "exec"), namespace)
        elif language == "console" and THIRD_PARTY not in code:
            for line in commands(code):
                run_command(line)


@pytest.mark.long
@pytest.mark.parametrize("code", list(blocks_on_third_party_data()))
def test_commands_on_third_party_data_run(code, shared_data, tmp_path, monkeypatch, request):
    if "--draws 0" not in code:
        request.getfixturevalue("no_estimation_page")
    monkeypatch.chdir(tmp_path)
    for file in shared_data.glob(f"*{THIRD_PARTY}"):
        shutil.copy(file, tmp_path)
    for line in commands(code):
        run_command(line)


@pytest.mark.parametrize("page", PAGES, ids=short)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall("^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            anchors = {re.sub(r"[^\w -]", "", x.lower()).replace(" ", "-") for x in headings}
            assert anchor in anchors, (target, anchor)


def test_the_gallery_has_every_model():
    gallery = (ROOT / "docs" / "models" / "README.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"\((\w+)\.png\)", gallery)) == sorted(model_entries())


@pytest.mark.parametrize("page", ["banks.md", "sectors.md"])
def test_generated_tables_are_current(page):
    """The matrix of banks solves 200 economies, so .ci/run checks that one."""
    regenerated = runpy.run_path(str(ROOT / "docs" / "generate.py"))["regenerated"]
    current = (ROOT / "docs" / page).read_text(encoding="utf-8")
    assert current == regenerated(page, ["bank_matrix"]), "run: python docs/generate.py"
