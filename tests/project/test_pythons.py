"""The Pythons that were tested are named alike everywhere, and a newer one is harmless."""

import runpy
import sys
import tomllib

import pytest
import yaml
from support import ROOT, TWO, run

import queue_regret as qr
from queue_regret._system import pythons

SETUP = runpy.run_path(ROOT / ".ci/check_python.py")
TESTED = [f"3.{minor}" for minor in range(11, pythons.NEWEST_TESTED[1] + 1)]
NEWER = (3, pythons.NEWEST_TESTED[1] + 1)


def test_every_list_names_the_same_versions():
    classifiers = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["classifiers"]
    assert [text.split()[-1] for text in classifiers if ":: Python ::" in text] == TESTED
    jobs = yaml.safe_load((ROOT / ".github/workflows/test.yml").read_text())["jobs"]
    assert jobs["test"]["strategy"]["matrix"]["python"] == TESTED
    assert SETUP["NEWEST_TESTED"] == pythons.NEWEST_TESTED
    for page in ("README.md", "docs/getting-started.md", "docs/architecture.md"):
        assert f"Python {TESTED[0]} to {TESTED[-1]}" in (ROOT / page).read_text()


def test_the_library_says_once_that_a_newer_one_is_untested(monkeypatch):
    monkeypatch.setattr(pythons, "NEWEST_TESTED", (3, sys.version_info.minor - 1))
    monkeypatch.setattr(pythons.os, "environ", {})
    with pytest.warns(UserWarning, match="untested on Python") as caught:
        qr.compare(TWO, ["ucb1", "fixed"], horizon=9, runs=2)
        qr.Scheduler("ucb1", 2)
    assert len(caught) == 1


def test_the_setup_says_so_too_and_goes_on(monkeypatch, capsys):
    monkeypatch.setitem(SETUP["check"].__globals__, "can_compile_c", lambda: True)
    SETUP["check"](pythons.NEWEST_TESTED)
    SETUP["check"](NEWER)
    assert capsys.readouterr().err == f"warning: queue-regret is untested on Python 3.{NEWER[1]}.\n"


def test_a_missing_compiler_takes_one_line_where_it_is_needed():
    needed = sys.version_info >= (3, 14)
    command = [sys.executable, "-I", ROOT / ".ci/check_python.py"]
    printed = run(command, ok=not needed, env={"CC": "no-such-compiler"})
    assert printed.count("\n") == printed.count("needs a C compiler") == needed
