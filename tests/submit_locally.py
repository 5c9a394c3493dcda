"""Stands in for a cluster's submit command. Each job is a process, and the first one dies."""

import subprocess
import sys
from pathlib import Path

script = Path(sys.argv[-1]).read_text()
if not (marker := Path("died-once")).exists():
    marker.touch()
    script = script.replace(" -m snakemake ", " -c 'import os; os.kill(os.getpid(), 9)' ", 1)
quiet = subprocess.DEVNULL
print(subprocess.Popen(["sh", "-c", script], stdout=quiet, stderr=quiet).pid)
