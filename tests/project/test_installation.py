import os
import shutil
import signal
import sys
import tomllib
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml
from packaging.requirements import Requirement
from rattler import MatchSpec
from support import (
    COMMAND,
    ROOT,
    SMALL_CONFIG,
    SNAKEMAKE,
    copy_of,
    outputs_in,
    rows_of,
    run,
    wait_for,
)

from queue_regret import __version__
from queue_regret._cli.main import main
from queue_regret._cli.reproduce import _environment
from queue_regret._workflow.manifest import PINNED
from queue_regret._workflow.publisher import _OUTDATED, Publisher, files_in

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_conda_specs_parse_and_agree_with_the_package():
    environment = yaml.safe_load((ROOT / "environment.yml").read_text())
    assert environment["channels"] == ["conda-forge"]
    specs = [MatchSpec(text, strict=True) for text in environment["dependencies"][:-1]]
    conda = {
        s.name.normalized.removesuffix("-base"): set((s.version or "").split(",")) for s in specs
    }
    assert conda.pop("python") == {PROJECT["requires-python"], "<3.14"}
    assert conda.pop("pip") == conda.pop("immutables") == {""}
    needed = map(Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["lab"])
    free = {
        r.name: set(map(str, r.specifier)) for r in needed if r.name not in (*PINNED, "snakemake")
    }
    assert {name: spec for name, spec in conda.items() if name not in PINNED} == free


@pytest.mark.parametrize("python", ["3.11.0", "3.12.0", "3.13.0", "3.14.0"])
def test_both_routes_pin_the_packages_that_decide_numbers_alike(python):
    *by_conda, by_pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    pins = [Requirement(text) for text in by_conda + by_pip["pip"] if "==" in text]
    conda = {pin.name: pin.specifier for pin in pins}
    assert conda.keys() == {*PINNED}
    for file in ("requirements.txt", "website/requirements.txt"):
        listed = map(Requirement, (ROOT / file).read_text().splitlines())
        used = [
            r for r in listed if not r.marker or r.marker.evaluate({"python_full_version": python})
        ]
        assert {r.name: r.specifier for r in used if r.name in PINNED} == conda


def test_pins_satisfy_the_package_and_name_no_registry():
    text = "".join((ROOT / f"{part}requirements.txt").read_text() for part in ("", "website/"))
    assert "://" not in text
    pins = [Requirement(line) for line in text.splitlines()]
    extras = [text for group in PROJECT["optional-dependencies"].values() for text in group]
    for wanted in map(Requirement, PROJECT["dependencies"] + extras):
        versions = [next(iter(p.specifier)).version for p in pins if p.name == wanted.name.lower()]
        assert versions
        assert all(version in wanted.specifier for version in versions)
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == __version__


def test_publishing_replaces_only_its_own_untouched_files(tmp_path):
    source, folder = tmp_path / "source", tmp_path / "folder"
    source.mkdir()
    folder.mkdir()

    def publish(text):
        for name in ("before", "edited", "untouched"):
            (source / name).write_text(text)
        return Publisher(folder, tmp_path / "ledger").publish(source, sorted(source.iterdir()))

    (folder / "before").write_text("mine")
    assert publish("one") == ["before"]
    (folder / "edited").write_text("mine")
    assert publish("two") == ["before", "edited"]
    assert [file.read_text() for file in sorted(folder.iterdir())] == ["mine", "mine", "two"]


def test_reproduce_keeps_the_users_files(tmp_path):
    folder = tmp_path / "à moi"
    for name, text in (("config/config.yaml", SMALL_CONFIG), ("figures/small.png", "mine")):
        (folder / name).parent.mkdir(parents=True)
        (folder / name).write_text(text)
    command = [*COMMAND, "reproduce", folder, "--runs", "2e1", "--horizon", "30", "--cores", "2"]
    printed = run(command, env={"PATH": os.defpath})
    assert "Kept your own figures/small.png" in printed
    assert (folder / "figures/small.png").read_text() == "mine"
    assert rows_of(folder / "results/small.csv")[-1]["runs"] == "20"
    assert (folder / "notebooks/00-model.ipynb").exists()
    assert ".queue-regret/results" not in printed
    assert len(printed.splitlines()) < 25
    assert "Nothing to be done" in run(command)


@pytest.mark.slow
def test_reproduce_can_stop_short(tmp_path):
    command = [*COMMAND, "reproduce", tmp_path]
    assert "files are in" in run([*command, "--no-run"])
    assert (tmp_path / "workflow/scripts/simulate.py").exists()
    assert not (tmp_path / "figures").exists()
    run([*command, "--only", "fig11a", "--runs", "5", "--horizon", "9"])
    assert sorted(file.name for file in tmp_path.glob("figures/*")) == ["fig11a.pdf", "fig11a.png"]


def test_with_a_read_only_home_the_caches_get_absolute_paths(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "home").touch()  # so that no folder can be made in it, even by root
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home/.cache"))
    monkeypatch.delenv("MPLCONFIGDIR", raising=False)
    found = _environment(Path("my-copy/work"))
    assert found["XDG_CACHE_HOME"] == str(tmp_path / "my-copy/work/cache")
    assert found["MPLCONFIGDIR"] == str(tmp_path / "my-copy/work/cache/matplotlib")


def folder_of_release(release, folder):
    """As its `reproduce` left it, with the ledger of what it wrote."""
    with zipfile.ZipFile(ROOT / f"tests/data/workflow-{release}.zip") as archive:
        archive.extractall(folder / "source")
    files = [file for file in (folder / "source").rglob("*") if file.is_file()]
    Publisher(folder / "old", folder / "old/.queue-regret/written.json").publish(
        folder / "source", files
    )
    (folder / "old/config").mkdir()
    (folder / "old/config/config.yaml").write_text(SMALL_CONFIG)
    return folder / "old"


@pytest.mark.parametrize("directly", [pytest.param(False, marks=pytest.mark.slow), True])
@pytest.mark.parametrize(
    "release",
    [*(pytest.param(old, marks=pytest.mark.slow) for old in ("1.0", "1.1")), "1.2", "1.3"],
)
def test_a_folder_of_an_earlier_release_still_works(release, directly, tmp_path):
    folder = folder_of_release(release, tmp_path)
    if directly:  # and with a Snakefile that cannot be replaced
        with (folder / "Snakefile").open("a") as snakefile:
            snakefile.write("\nrule mine:\n    input: f'{results}/small.csv'\n")
    run([*SNAKEMAKE, "all", "mine"] if directly else [*COMMAND, "reproduce", "."], cwd=folder)
    assert rows_of(folder / "results/small.csv")[-1]["runs"] == "300"
    assert (folder / "figures/small.png").exists()


@pytest.mark.parametrize(
    ("release", "name"), [("1.0", "plot"), ("1.1", "simulate"), ("1.3", "check")]
)
def test_an_edited_rule_of_an_earlier_release_is_kept_and_named(release, name, tmp_path):
    rule = folder_of_release(release, tmp_path) / f"workflow/rules/{name}.smk"
    rule.write_text(edited := rule.read_text() + "# mine\n")
    assert f"your own workflow/rules/{name}.smk" in run(
        [*COMMAND, "reproduce", tmp_path / "old"], ok=False
    )
    assert rule.read_text() == edited


@pytest.mark.slow
def test_an_upgrade_moves_untouched_notebooks_and_keeps_running_edited_ones(tmp_path):
    folder = folder_of_release("1.3", tmp_path)
    edited = ["00-model", "02-theorem2", "08-scout"]
    for stem in edited:
        file = folder / f"notebooks/{stem}.ipynb"
        file.write_text(file.read_text("utf-8").replace('"# ', '"# My own ', 1), "utf-8")
    (folder / "config/config.yaml").write_text((ROOT / "config/config.yaml").read_text("utf-8"))
    printed = run([*COMMAND, "reproduce", folder, "--runs", "20", "--horizon", "100"])
    assert not (folder / "notebooks/10-changing.ipynb").exists()
    assert (folder / "notebooks/extensions/10-changing.ipynb").exists()
    assert (folder / "figures/changing.png").exists()
    for stem in edited:
        assert f"Using your own notebooks/{stem}.ipynb" in printed
        assert "# My own " in (folder / f"results/notebooks/{stem}.ipynb").read_text("utf-8")
    assert "(../notebooks/08-scout.ipynb)" in (folder / "figures/verdicts.md").read_text("utf-8")
    assert "overview" not in (folder / "figures/README.md").read_text("utf-8")


def test_windows_is_refused_in_one_line(monkeypatch, capsys):
    monkeypatch.setattr("queue_regret._workflow.guards.os", SimpleNamespace(name="nt"))
    assert main(["reproduce", "never"]) == 2
    assert "needs Linux, macOS or WSL" in capsys.readouterr().err


def test_make_sets_a_moved_checkout_up_again(tmp_path):
    def planned(folder):
        return run(["make", "--dry-run"], cwd=folder)

    here = copy_of(tmp_path / "one", "Makefile", "requirements.txt", "pyproject.toml")
    (here / ".venv").mkdir()
    (here / planned(here).split("touch ")[1].split()[0]).touch()
    assert "pip install" not in planned(here)
    assert "venv --clear" in planned(here.rename(tmp_path / "two"))
    assert " -m " not in planned(tmp_path / "two").replace(" -P -m ", "")  # so queue.py is harmless


def test_reproduce_refuses_another_workflow(tmp_path):
    (tmp_path / "Snakefile").write_text("rule mine:\n")
    assert "another workflow" in run([*COMMAND, "reproduce", tmp_path], ok=False)
    assert not (tmp_path / "workflow").exists()


@pytest.fixture(scope="module")
def distributions(tmp_path_factory):
    tracked = run(["git", "ls-files"], cwd=ROOT).splitlines()
    clone = copy_of(
        tmp_path_factory.mktemp("source") / "dépôt x", *{f.split("/")[0] for f in tracked}
    )
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    for arguments in (["init"], ["add", "."], [*identity, "commit", "-m", "all"]):
        run(["git", *arguments], cwd=clone)
    run([sys.executable, "-m", "build"], cwd=clone)
    built = {"wheel": next(clone.glob("dist/*.whl")), "sdist": next(clone.glob("dist/*.tar.gz"))}
    return built | {"git": f"git+{clone.as_uri()}"}


def without_privileges():
    """Root ignores file modes, unless it gives that right up."""
    if os.geteuid():
        return []
    if not shutil.which("setpriv"):
        pytest.skip("root needs setpriv to see a read-only folder")
    return ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "version"),
    [("git", "3.11"), ("sdist", "3.12"), ("wheel", "3.13"), ("wheel", "3.14"), ("wheel", "3.15")],
)
def test_a_read_only_installation_reproduces(kind, version, distributions, tmp_path, launch):
    if not (python := shutil.which(f"python{version}")):
        pytest.skip(f"python{version} is not on the path")
    venv, home = tmp_path / "mon café/venv", tmp_path / "home"
    run([python, "-m", "venv", venv])
    run([venv / "bin/python", "-m", "pip", "install", "--quiet", distributions[kind]])
    home.mkdir()
    run(["chmod", "-R", "a-w", venv, home])
    bare = ["env", "-i", f"PATH={os.defpath}", f"HOME={home}", f"TMPDIR={tmp_path}"]
    command = [*without_privileges(), *bare, venv / "bin/queue-regret"]
    try:
        small = ["--arrival-rate", "0.4", "--service-rates", "0.5,0.6", "--policy", "scout"]
        run([*command, "simulate", *small, "--jobs", "2", "--plot", "a.png"], cwd=tmp_path)
        assert "read-only" in run([*command, "simulate", *small, "--csv", home / "a"], ok=False)

        reproduce = [*command, "reproduce", "là bas", "--runs", "20", "--horizon", "100"]
        first = launch(reproduce, cwd=tmp_path)
        wait_for(lambda: [*tmp_path.glob("là bas/*/results/notebooks/*.ipynb")])
        assert "another run" in run(reproduce, ok=False, cwd=tmp_path)
        first.send_signal(signal.SIGKILL)
        first.wait()
        run(reproduce, cwd=tmp_path)
        made = {path.name for path in outputs_in(tmp_path / "là bas")}
        assert {"fig10.png", "theorem5.pdf", "claims.csv", "README.md"} <= made
        assert not [*home.iterdir()]
    finally:
        run(["chmod", "-R", "u+w", venv, home])


def test_no_file_of_todays_workflow_looks_outdated():
    for file in files_in(ROOT, "workflow"):
        assert not [marker for marker in _OUTDATED if marker in file.read_bytes()], file
