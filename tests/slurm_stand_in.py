"""Stands in for Slurm's commands. A job runs on this machine, while it is being submitted."""

import os
import subprocess
import sys
from pathlib import Path

command, *words = sys.argv[1:]
jobs = Path(os.environ["STAND_IN_JOBS"])
done = jobs.read_text() if jobs.exists() else ""
if command == "sbatch":
    number = len(done.split()) + 1
    script = next(word for word in words if word.startswith("--wrap=")).removeprefix("--wrap=")
    inside = os.environ | {"SLURM_JOB_ID": str(number), "SLURM_CPUS_PER_TASK": "1"}
    with jobs.with_name(f"job-{number}.log").open("w") as log:
        failed = subprocess.run(["sh", "-c", script], env=inside, stdout=log, stderr=log).returncode
    jobs.write_text(f"{done}{number}|{'FAILED' if failed else 'COMPLETED'}\n")
    print(number)
elif command == "srun":
    first = next(n for n, word in enumerate(words) if word.startswith("/"))
    os.execv(words[first], words[first:])
elif command == "sacct" and "--parsable2" in words:
    print(done, end="")
elif command == "sinfo":
    print("main*")
