"""How time and memory grow with runs, horizon and servers."""

import warnings

import numpy as np
from timing import against, nanoseconds_per_slot, python

import queue_regret as qr

PEAK_MEMORY = """
import resource, sys, queue_regret as qr
qr.simulate(qr.Problem(0.4, (0.1, 0.3, 0.5, 0.7)), "ucb-le", horizon={horizon}, runs={runs})
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(peak // (2**20 if sys.platform == "darwin" else 2**10))
"""


def time_growth(policy: str) -> None:
    print(f"{policy}, ns per slot and run (constant means linear growth)")
    for runs, horizon in ((10**4, 10**4), (10**5, 10**4), (10**4, 10**5)):
        taken = nanoseconds_per_slot(policy, horizon=horizon, runs=runs)
        print(f"  {runs:>7,} runs of {horizon:>7,} slots: {taken:6.2f}")
    for servers in (4, 10, 40, 100):
        problem = qr.Problem(0.4, np.linspace(0.1, 0.7, servers))
        taken = nanoseconds_per_slot(policy, problem, runs=5_000)
        print(f"  {servers:>3} servers: {taken:6.2f}, or {taken / servers:.2f} per server")


def memory_growth() -> None:
    print("Peak memory of one process")
    for runs, horizon in ((5_000, 10**4), (5_000, 10**6), (10**6, 10**4)):
        peak = int(python("-c", PEAK_MEMORY.format(runs=runs, horizon=horizon)))
        print(f"  {runs:>9,} runs of {horizon:>9,} slots: {peak} MB {against('< 500', peak < 500)}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    memory_growth()  # first, as a child's peak starts from its parent's size
    for name in ("ucb1", "scout"):
        time_growth(name)
