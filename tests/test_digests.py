"""The digests behind reruns and the cache of compiled code miss no file."""

from queue_regret._system import files


def test_files_are_found_at_any_depth_and_caches_are_not(tmp_path, monkeypatch):
    wanted = ["room/deep/deeper/a.py", "room/look.mplstyle", "top.py"]
    unwanted = ["room/__pycache__/a.pyc", "room/.a.py.swp", "room/a.py~", "_project/Snakefile"]
    for name in wanted + unwanted:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    monkeypatch.setattr(files, "PACKAGE", tmp_path)
    assert files.files_of_the_library(files.all_rooms()) == [tmp_path / name for name in wanted]
