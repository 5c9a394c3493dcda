"""Means that a few runs dominate, and the one warning that a call gives of them."""

from collections.abc import Iterable

import numpy as np

from .._errors import HeavyTailWarning, warn
from .._system.arrays import Integers

_FEW_RUNS = 5
_MOST_NAMES = 5


def share_of_worst(regrets: Integers, runs: int) -> float:
    return float(np.sort(regrets)[-runs:].sum(dtype=float) / max(regrets.sum(dtype=float), 1))


def is_heavy(regrets: Integers) -> bool:
    deviations = regrets - regrets.mean()
    skewed = 25 * np.sum(deviations**3) ** 2 > np.sum(deviations**2) ** 3
    return bool(skewed and share_of_worst(regrets, _FEW_RUNS) > 0.1)


def warn_of_heavy_tails(named_regrets: Iterable[tuple[str, Integers]], others: str) -> None:
    """It describes the first, and `others` says in the plural what the rest are."""
    heavy = [(name, regrets) for name, regrets in named_regrets if is_heavy(regrets)]
    if not heavy:
        return
    (name, regrets), *rest = heavy
    message = (
        f"{name}: the worst {_FEW_RUNS} of {len(regrets):,} runs carry "
        f"{share_of_worst(regrets, _FEW_RUNS):.0%} of the regret, so its interval is not to be "
        "trusted."
    )
    if rest:
        names = [name for name, _ in rest[:_MOST_NAMES]] + ["…"] * (len(rest) > _MOST_NAMES)
        message += f" That holds for {len(heavy):,} {others}, also {'; '.join(names)}."
    warn(f"{message} Use more runs, or compare quantiles.", HeavyTailWarning)
