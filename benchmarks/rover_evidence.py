"""rover on problems that it was not tuned on. docs/changing-channels.md quotes the output."""

import warnings

import numpy as np

import queue_regret as qr
from queue_regret.channels import GilbertElliott, Table

RIVALS = ["ucb1", "ucb-le", "thompson", "scout"]
RIVALS += [f"{name}({d})" for name in ("d-thompson", "d-ucb") for d in (0.998, 0.9995)]
HORIZON, FOUR = 20_000, (0.1, 0.3, 0.5, 0.7)
PAPERS = [(rate, FOUR) for rate in (0.4, 0.5, 0.6)] + [(0.4, (x, 0.6)) for x in (0.5, 0.54, 0.58)]


def change_points(rng: np.random.Generator) -> qr.Problem:
    """Five servers swap their rates all at once, from 1 to 19 times."""
    rates, rows = rng.uniform(0.1, 0.95, 5), rng.integers(2, 21)
    table = Table([rng.permutation(rates) for _ in range(rows)], HORIZON // rows)
    return qr.Problem(rng.uniform(0.4, 0.85) * rates.max(), table)


def markov(rng: np.random.Generator) -> qr.Problem:
    """Five servers, whose bad spells last from 100 to 3,000 slots on average."""
    good, to_good = rng.uniform(0.5, 0.95, 5), np.exp(-rng.uniform(np.log(100), np.log(3_000)))
    bad, to_bad = good * rng.uniform(0, 0.6, 5), to_good * rng.uniform(0.2, 1)
    return qr.Problem(
        rng.uniform(0.4, 0.7) * good.max(), GilbertElliott(good, bad, to_bad, to_good)
    )


def geometric_mean(ratios: np.ndarray) -> str:
    logs = qr.mean(np.log(ratios))
    return f"{np.exp(logs.value):.2f} ± {np.exp(logs.value) * logs.stderr:.2f}"


def changing() -> None:
    for name, draw in (("Change points", change_points), ("Markov", markov)):
        rng = np.random.default_rng(2)
        problems = [draw(rng) for _ in range(50)]
        own, *rivals = (
            qr.batch_regrets(problems, policy, horizon=HORIZON, runs=40).mean(axis=1)
            for policy in ("rover", *RIVALS)
        )
        ratios = own / np.min(rivals, axis=0)
        print(f"{name}: {geometric_mean(ratios)} × the best rival, worst {ratios.max():.2f}")


def constant() -> None:
    ratios = []
    for rate, rates in PAPERS:
        problem = qr.Problem(rate, rates)
        results = qr.compare(problem, ["rover", "scout"], warmup=len(rates), jobs="all")
        ratios.append(results["rover"].at() / results["scout"].at())
        share = results["rover"].share_of_worst(1)
        print(f"{problem}: {ratios[-1]:.3f} × scout; the costliest run has {share:.1%}")
    mean = np.exp(np.mean([np.log(ratio.value) for ratio in ratios]))
    # The problems share a seed, so their errors are added as if they moved together.
    print(
        f"Geometric mean: {mean:.3f} ± {mean * np.mean([r.stderr / r.value for r in ratios]):.3f}"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", qr.HeavyTailWarning)
    changing()
    constant()
