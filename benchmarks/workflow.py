"""What the workflow adds to the simulations that it runs."""

import tempfile
from pathlib import Path

from timing import against, python, seconds

ROOT = Path(__file__).parent.parent

IN_ONE_PROCESS = """
import queue_regret as qr
for rate, rates in [(x, (0.1, 0.3, 0.5, 0.7)) for x in (0.4, 0.5, 0.6)] + [
    (0.4, (x, 0.6)) for x in (0.5, 0.54, 0.58)
]:
    qr.compare(qr.Problem(rate, rates), ["ucb1", "ucb-le", "ucb-ue", "ucb-we"], warmup=len(rates))
"""


def panels() -> None:
    with tempfile.TemporaryDirectory() as folder:
        flags = ["--snakefile", str(ROOT / "Snakefile"), "--directory", folder, "--cores", "2"]
        python(
            "-P", "-m", "snakemake", "panels", *flags, "--profile", str(ROOT / "profiles/default")
        )


if __name__ == "__main__":
    turns = [(seconds(lambda: python("-c", IN_ONE_PROCESS)), seconds(panels)) for _ in range(3)]
    alone, whole = map(min, zip(*turns, strict=True))
    print(f"The 24 curves of Figures 10 and 11, best of 3: {alone:.1f} s in one process,")
    verdict = against("≤ 3", whole <= 3 * alone)
    print(f"  {whole:.1f} s as `panels` on two cores, {whole / alone:.2f} × {verdict}")
