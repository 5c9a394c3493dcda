"""Says in one line what stands between this Python and a working installation.

`make` runs it first. It must parse on old Pythons too.
"""

import os
import shutil
import sys
import sysconfig
from pathlib import Path

OLDEST, NEWEST_TESTED = (3, 11), (3, 15)
FIRST_WITHOUT_A_WHEEL = (3, 14)  # of immutables, which Snakemake needs


def can_compile_c() -> bool:
    compiler = os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc"
    has_headers = Path(sysconfig.get_path("include"), "Python.h").is_file()
    return has_headers and shutil.which(compiler.split()[0]) is not None


def check(version: tuple) -> None:
    name = "{}.{}".format(*version)
    if version < OLDEST:
        sys.exit("Python 3.11 or later is needed. Name one, as in: make PYTHON=python3.12")
    if version >= FIRST_WITHOUT_A_WHEEL and not can_compile_c():
        sys.exit(
            f"On Python {name}, Snakemake needs a C compiler and Python's headers. Install them "
            f"(on Debian, gcc and python{name}-dev), or run: make PYTHON=python3.13"
        )
    if version > NEWEST_TESTED:
        print(f"warning: queue-regret is untested on Python {name}.", file=sys.stderr)


if __name__ == "__main__":
    check(sys.version_info[:2])
