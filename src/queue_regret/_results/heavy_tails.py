"""Detection of mean regrets that a few runs dominate, and the warning about them."""

from collections.abc import Iterable

import numpy as np

from .._errors import HeavyTailWarning, warn
from .._system.arrays import Integers

_FEW_RUNS = 5
_MOST_NAMES = 5


def share_of_worst(regrets: Integers, runs: int) -> float:
    """Return the fraction of the total regret that comes from the `runs` largest regrets."""
    return float(np.sort(regrets)[-runs:].sum(dtype=float) / max(regrets.sum(dtype=float), 1))


def is_heavy(regrets: Integers) -> bool:
    """Return whether the regrets of the runs are too heavy-tailed for a normal interval.

    That is so if there are fewer than 25 × skewness² runs (Cochran's rule), and the five worst runs
    contribute more than a tenth of the total.
    """
    deviations = regrets - regrets.mean()
    skewed = 25 * np.sum(deviations**3) ** 2 > np.sum(deviations**2) ** 3
    return bool(skewed and share_of_worst(regrets, _FEW_RUNS) > 0.1)


def warn_of_heavy_tails(named_regrets: Iterable[tuple[str, Integers]], others: str) -> None:
    """Give one `HeavyTailWarning` for all the named samples of regrets that are heavy-tailed.

    The message describes the first such sample and lists others. `others` is the plural noun by
    which it counts them, such as "policies".
    """
    heavy = [(name, regrets) for name, regrets in named_regrets if is_heavy(regrets)]
    if not heavy:
        return
    (name, regrets), *rest = heavy
    message = (
        f"{name}: the worst {min(_FEW_RUNS, len(regrets))} of {len(regrets):,} runs carry "
        f"{share_of_worst(regrets, _FEW_RUNS):.0%} of the regret, so its interval is not to be "
        "trusted."
    )
    if rest:
        names = [name for name, _ in rest[:_MOST_NAMES]] + ["…"] * (len(rest) > _MOST_NAMES)
        message += f" That holds for {len(heavy):,} {others}, also {'; '.join(names)}."
    warn(f"{message} Use more runs, or compare quantiles.", HeavyTailWarning)
