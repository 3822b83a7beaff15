"""What Windows does differently, simulated: code pages, line ends, open files and pipes."""

import ast
import csv
import errno
import io
import json
import os
import sys
from pathlib import Path

import pytest
from odd_economy import NAMES
from shipped import ROOT

from equilibrium.errors import InputError
from equilibrium.present import files
from equilibrium.present.cli import main, output
from equilibrium.progress import progress

ODD = "from odd_economy import odd_economy\ndef economy(variant=None): return odd_economy()"


@pytest.fixture
def redirected(run, monkeypatch):
    """The bytes of a command's results, from a stream that is set up as Windows would."""
    Path("odd.py").write_text(ODD, "utf-8")

    def redirected(line, code_page, chosen):
        monkeypatch.setenv("PYTHONIOENCODING", code_page if chosen else "")
        stream = io.TextIOWrapper(io.BytesIO(), code_page, newline="\r\n")
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as stop:
            patch.setattr(sys, "stdout", stream)
            main(line.split())
        assert not stop.value.code
        stream.flush()
        return stream.buffer.getvalue()

    return redirected


@pytest.mark.parametrize("line", ["steady odd.py --format csv", "export odd.py --to dynare"])
def test_a_redirect_gives_the_text_of_a_file(redirected, run, line):
    assert run(line, "-o", "written").status == 0
    written = Path("written").read_bytes()
    assert "日本".encode() in written and b"\r" not in written
    assert redirected(line, "cp1252", chosen=False) == written.replace(b"\n", b"\r\n")


@pytest.mark.parametrize("code_page", ["cp1252", "cp437"])
def test_a_chosen_code_page_keeps_tables_valid(redirected, code_page):
    def printed(line):
        return redirected(line, code_page, chosen=True).decode(code_page)

    values = json.loads(printed("steady odd.py --format json"))
    assert set(NAMES) <= set(values)
    rows = dict(csv.reader(io.StringIO(printed("steady odd.py --format csv"), newline="")))
    assert float(rows["né"]) == values["né"]
    assert float(rows[r"\u65e5\u672c"]) == values["日本"]
    assert "né" in printed("steady odd.py")


def test_the_progress_bar_keeps_to_a_consoles_code_page(monkeypatch):
    class Console(io.TextIOWrapper):
        def isatty(self):
            return True

    console = Console(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", console)
    with progress() as show:
        show("Drawing", 1, 2)
    assert b"Drawing" in console.buffer.getvalue()


def test_a_model_may_have_a_drive_letter_and_backslashes(run, tmp_path):
    path = tmp_path / "odd.py" if os.name == "nt" else Path(r"C:\models\odd.py")
    path.write_text(ODD, "utf-8")
    assert "output" in run("steady", path).out
    assert "output" in run("steady", f"{path}:variant").out


def test_a_pipe_that_closes_as_on_windows_ends_quietly(tmp_path, monkeypatch):
    class Closed(io.TextIOWrapper):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    with Closed((tmp_path / "pipe").open("wb"), "utf-8") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        with pytest.raises(SystemExit, match="141"):
            output.write("text")


def hold_open(monkeypatch, refusals):
    replace, left = Path.replace, [refusals]

    def refusing(self, target):
        left[0] -= 1
        if left[0] >= 0:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr("time.sleep", lambda seconds: None)


@pytest.mark.parametrize("for_long", [False, True])
def test_a_file_that_is_held_open_costs_no_result(tmp_path, monkeypatch, for_long):
    before = {"table.csv": "old", "table_2.csv": "another"}
    for name, text in before.items():
        files.write_file(tmp_path / name, text)
    hold_open(monkeypatch, 100 if for_long else 2)
    if for_long:
        with pytest.raises(InputError, match=r"open in another program.*table_3\.csv"):
            files.write_file(tmp_path / "table.csv", "new")
    else:
        files.write_file(tmp_path / "table.csv", "new")
    after = {path.name: path.read_text("utf-8") for path in tmp_path.iterdir()}
    assert after == before | {"table_3.csv" if for_long else "table.csv": "new"}


def uses_the_locale(call):
    name = getattr(call.func, "attr", None) or getattr(call.func, "id", None)
    if any(keyword.arg == "encoding" for keyword in call.keywords):
        return False
    if name in ("read_text", "write_text"):
        return len(call.args) <= (name == "write_text")
    modes = [x.value for x in call.args if isinstance(x, ast.Constant)]
    if name == "open" and isinstance(call.func, ast.Name) and len(call.args) == 1:
        return True
    return name == "open" and any(mode in ("r", "w", "a", "x", "rt", "wt") for mode in modes)


def test_no_text_file_is_opened_in_the_locales_encoding():
    for code in ("open(p)", "p.open('w')", "p.read_text()", "p.write_text(t)"):
        assert uses_the_locale(ast.parse(code).body[0].value)
    paths = (
        p for name in ("equilibrium", "sectors", "models") for p in (ROOT / name).rglob("*.py")
    )
    texts = {path: path.read_text("utf-8") for path in paths}
    assert not [
        (path.name, node.lineno)
        for path, text in texts.items()
        if "open(" in text or "_text(" in text
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Call) and uses_the_locale(node)
    ]
