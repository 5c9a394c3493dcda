"""The digests behind reruns and the cache of compiled code miss no file."""

import pytest
from support import copy_of

from queue_regret._system import compilation, files


def cache_name(subpackage):
    return compilation._cache_name(subpackage, compilation._subpackage_digests())


def test_files_are_found_at_any_depth_and_caches_are_not(tmp_path, monkeypatch):
    wanted = ["subpackage/deep/deeper/a.py", "subpackage/look.mplstyle", "top.py"]
    unwanted = [
        "subpackage/__pycache__/a.pyc",
        "subpackage/.a.py.swp",
        "subpackage/a.py~",
        "_project/Snakefile",
    ]
    for name in wanted + unwanted:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    monkeypatch.setattr(files, "PACKAGE", tmp_path)
    assert files.files_of_the_library(files.all_subpackages()) == [
        tmp_path / name for name in wanted
    ]


def test_an_edit_renews_the_caches_of_its_subpackage_and_of_those_above(tmp_path, monkeypatch):
    package = copy_of(tmp_path, "src") / "src/queue_regret"
    monkeypatch.setattr(files, "PACKAGE", package)
    subpackages = ["_engine", "rules", "policies", "_limit"]

    def renewed_by(name):
        before = {subpackage: cache_name(subpackage) for subpackage in subpackages}
        (package / name).write_text((package / name).read_text() + "# edited")
        return [
            subpackage for subpackage in subpackages if cache_name(subpackage) != before[subpackage]
        ]

    assert renewed_by("policies/_scout.py") == ["policies", "_limit"]
    assert compilation.cache_folder.__wrapped__("policies") is None  # in this process
    assert renewed_by("rules/_arithmetic.py") == ["rules", "policies", "_limit"]
    assert renewed_by("_settings/parsing.py") == subpackages


@pytest.mark.parametrize("package", ["numpy", "numba"])
def test_an_upgrade_renews_every_cache(package, monkeypatch):
    before = cache_name("_limit"), cache_name("_engine")
    monkeypatch.setattr(f"{package}.__version__", "9.9")
    assert not {*before} & {cache_name("_limit"), cache_name("_engine")}


def test_old_caches_can_be_pruned(tmp_path, monkeypatch):
    kept = [tmp_path / cache_name(subpackage) for subpackage in ("_engine", "policies", "_limit")]
    kept.append(tmp_path / "notes")
    for folder in (tmp_path / ("0" * 16), *kept):
        folder.mkdir()
    monkeypatch.setattr(compilation, "_cache_roots", lambda: [tmp_path])
    assert compilation.prune_caches() == 1
    assert set(tmp_path.iterdir()) == set(kept)
