import contextlib
import os
import signal
import subprocess

import matplotlib
import pytest
from hypothesis import settings
from support import GREEDY, PROJECT, SMALL_CONFIG, copy_of

matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The longest test goes first, so that no core waits for it at the end."""
    items.sort(key=lambda item: "miniature" not in item.name)


@pytest.fixture
def project(tmp_path):
    """A copy of the workflow with a small config, in a path with a space and an accent."""
    folder = copy_of(tmp_path / "mon café", *PROJECT)
    (folder / "config/config.yaml").write_text(SMALL_CONFIG)
    (folder / "mine.py").write_text(GREEDY)
    return folder


@pytest.fixture
def launch(tmp_path):
    """Starts a command in a process group of its own, as a terminal does."""
    started = []

    def start(command, **options):
        with (tmp_path / "printed.txt").open("a") as printed:
            process = subprocess.Popen(
                [*map(str, command)],
                stdout=printed,
                stderr=printed,
                start_new_session=True,
                # A shell's background jobs, such as this test run may be, ignore Ctrl-C.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
                **options,
            )
        started.append(process)
        return process

    yield start
    for process in started:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
