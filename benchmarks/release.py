"""Time per slot of every policy, beside release 1.3 on the same machine."""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import against, unpack_release

RELEASE, ROUNDS = "c74bc4d", 21
ROOT = Path(__file__).parent.parent

# Answers each name with a time. Short turns let both sides meet the same slow spells.
TIMER = """
import sys, timing, queue_regret as qr
print(*qr.policies.names(), flush=True)
for name in sys.stdin:
    print(timing.nanoseconds_per_slot(name.strip(), runs=5_000), flush=True)
"""


def timer(source: Path) -> subprocess.Popen[str]:
    path = os.pathsep.join(map(str, [source, Path(__file__).parent]))
    return subprocess.Popen(
        [sys.executable, "-W", "ignore", "-c", TIMER],
        env=os.environ | {"PYTHONPATH": path},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def time_of(policy: str, process: subprocess.Popen[str]) -> float:
    print(policy, file=process.stdin, flush=True)
    return float(process.stdout.readline())


def fill_the_cache(source: Path) -> None:
    """A process that has just compiled scout runs it a sixth faster than one that loads it."""
    with timer(source) as process:
        names = process.stdout.readline().split()
        for policy in sys.argv[1:] or names:
            time_of(policy, process)


def compare(folder: Path) -> None:
    fill_the_cache(folder / "src")
    fill_the_cache(ROOT / "src")
    with timer(folder / "src") as then, timer(ROOT / "src") as now:
        names, _ = then.stdout.readline().split(), now.stdout.readline()
        print(f"Figure 10a, ns per slot and run, median of {ROUNDS} turns: {RELEASE}, then now")
        for policy in sys.argv[1:] or names:
            rounds = [(time_of(policy, then), time_of(policy, now)) for _ in range(ROUNDS)]
            old, new = map(statistics.median, zip(*rounds, strict=True))
            ratio = statistics.median(after / before for before, after in rounds)
            verdict = against("≤ 1.05", ratio <= 1.05)
            print(f"  {policy:9}{old:6.2f}{new:7.2f}, {ratio:.2f} × {verdict}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        unpack_release(RELEASE, Path(scratch))
        compare(Path(scratch))
