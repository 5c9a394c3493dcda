"""What each part of rover is worth: `python benchmarks/rover_parts.py ARCHIVE_OF_THE_LINKS`.

One part at a time is switched off, and the other constants are not tuned again. It writes
docs/evidence/rover-parts.csv, with the regret as a multiple of the whole rover's.
"""

import math
import sys

from loky import get_reusable_executor
from rover_evidence import HORIZON, RUNS, change_points, drawn_from, markov
from tuning import ROOT, links_with

# isort: split
import evidence
import tutornet

import queue_regret as qr
from queue_regret.policies._rover import Constants

LINK_RUNS, ENDLESS = 4, 1e9
WITHOUT = {
    "nothing": {},
    "both tests, which leaves scout": {"drop": 1, "rise": 1},
    "the test for a fall": {"drop": 1},
    "the test for a rise": {"rise": 1},
    "the lower threshold after many alarms": {"threshold": Constants().first_threshold},
    "cutting the other servers' counts": {"other_samples": ENDLESS},
    "fading with the alarms": {"forgetting": 0},
    "fading with the backlog": {"impatience": 0},
    "all fading": {"forgetting": 0, "impatience": 0},
    "the return to the long-run mean": {"memory_samples": ENDLESS},
    "optimism that grows with the backlog": {"per_urgency": 0},
    "optimism that falls with safety": {"per_safety": 0},
}


def regrets(part: str, problems: list[qr.Problem], horizon: int, runs: int) -> list[qr.Estimate]:
    constants = Constants()._replace(**WITHOUT[part])  # type: ignore[arg-type]
    policy = type("Trial", (qr.policies.Rover,), {"_constants": constants})
    return [qr.mean(row) for row in qr.batch_regrets(problems, policy, horizon=horizon, runs=runs)]


if __name__ == "__main__":
    tables = links_with(1, sys.argv[1])
    slots = len(tables[0]) * tutornet.SLOTS_PER_SNAPSHOT
    families = {
        "links": ([tutornet.problem_of(table) for table in tables], slots, LINK_RUNS),
        "swaps": (drawn_from(change_points), HORIZON, RUNS),
        "markov": (drawn_from(markov), HORIZON, RUNS),
    }
    pool, rows = get_reusable_executor(2), []
    for family, sizes in families.items():
        jobs = {part: pool.submit(regrets, part, *sizes) for part in WITHOUT}
        whole = jobs.pop("nothing").result()
        for part, job in jobs.items():
            ratios = [own / other for own, other in zip(job.result(), whole, strict=True)]
            mean = qr.mean([math.log(ratio) for ratio in ratios]).exp()
            row: evidence.Row = {"family": family, "without": part, "runs": sizes[2]}
            rows.append(row | {"ratio": mean.value, "ratio_stderr": mean.stderr})
    (ROOT / "docs/evidence/rover-parts.csv").write_bytes(evidence.as_csv(rows).encode())
