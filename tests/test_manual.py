"""The manual's examples run, its links lead somewhere, and its reference is up to date."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mpcplanner
from mpcplanner.cli import COMMANDS, main
from tools import make_table_reference

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
TEXTS = {name: path.read_text(encoding="utf-8") for name, path in PAGES.items()}
EXAMPLE = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [name for name, text in TEXTS.items() if EXAMPLE.search(text)])
def test_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "resources/examples", tmp_path / "resources/examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    for language, text in EXAMPLE.findall(TEXTS[page]):
        if language == "python":
            Path("example.py").write_text(text, encoding="utf-8")
            run = subprocess.run([sys.executable, "example.py"], capture_output=True, text=True)
            assert run.returncode == 0, run.stderr
            continue
        for line in text.replace("\\\n", " ").splitlines():
            program, *words = shlex.split(line, comments=True) or [""]
            if program in ("mpcplanner", "./run") and words and words[0] in COMMANDS:
                assert main(words) == 0, line


def anchors(path):
    headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", TEXTS[page]):
        target = PAGES[page].parent / (file or page)
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_column_reference_is_the_schema_of_today():
    assert TEXTS["tables.md"] == make_table_reference.page()


def test_the_whole_public_face_is_described(capsys):
    for name in mpcplanner.__all__:
        assert getattr(mpcplanner, name).__doc__
        assert f"`{name}" in TEXTS["commands.md"]
    described = TEXTS["commands.md"] + TEXTS["what-ifs.md"]
    for command in COMMANDS:
        with pytest.raises(SystemExit):
            main([command, "--help"])
        flags = set(re.findall(r"--[a-z-]+[a-z]", capsys.readouterr().out)) - {"--help"}
        assert {flag for flag in flags if flag not in described} == set()
