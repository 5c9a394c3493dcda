"""The built-in policies, and `make`, which creates any policy from its name or its file.

These are the paper's policies:

- ``"pi1"``, ``"pi2"`` and ``"pi3"`` (`Pi1`, `Pi2`, `Pi3`) are the policies of Theorems 2, 3 and 4.
- ``"ucb-le"``, ``"ucb-ue"`` and ``"ucb-we"`` (`UCBLE`, `UCBUE`, `UCBWE`) are the heuristics of
  Section VI.
- ``"ucb1"`` (`UCB1`) is the bandit policy with which the paper compares its heuristics.

These are baselines that do not look at the queue:

- ``"thompson"``, ``"kl-ucb"``, ``"q-ucb"`` and ``"q-ths"`` (`Thompson`, `KLUCB`, `QUCB`, `QThS`)
  are for constant rates.
- ``"fixed"``, ``"d-thompson"`` and ``"d-ucb"`` (`Fixed`, `DThompson`, `DUCB`) are for comparisons
  on rates that change.

These are this project's own policies, which are not in the paper and have no proof:

- ``"scout"`` and ``"q-imed"`` (`Scout`, `QIMED`) are for constant rates.
- ``"rover"`` (`Rover`) is for rates that may change.

`BayesOptimal` has no name, because it must be given the problem.

**Policies as text.** Wherever a policy is expected, it can be given as text in these forms:

``"name"``
    A built-in policy with its default parameters. Case, dashes and underscores are ignored, so
    ``"UCB_LE"`` means ``"ucb-le"``.
``"name(key=value)"``
    A built-in policy with parameters, as in ``"ucb-we(b=0.5)"`` or ``"pi2(alpha=[0.3, 0.7])"``.
    A value is a number, a word, text in quotes, ``True``, ``False``, ``None``, or a list of these.
    The text is never evaluated, so ``1/2`` is refused.
``"FILE.py:NAME"``
    The function, policy class or policy object NAME in your own Python file. Parameters may follow,
    as in ``"mine.py:Bold(boldness=0.05)"``. A relative path starts from the current folder.

**Notation.** There are N servers, numbered from 0. Before slot t, server i has been sampled n_i
times, and offered service in s_i of those samples. Its sample mean μ̂_i = s_i / n_i is 0 before the
first sample. Q is the backlog. The *leader* is the server with the largest estimated rate. Among
equal scores, the lowest-numbered server wins.

Busy period p follows empty period p, and p counts from 1. Busy period p *times out* if the queue
does not empty in its first p slots. A *free sample* is a sample that is taken while the queue is
empty.

Most policies begin with the *opening round*: in each slot t < N they choose server t. The
exceptions are `Pi1`, `Pi2`, `Pi3`, `Fixed` and `BayesOptimal`. With ``feedback="busy"`` a server
can still be unsampled after the opening round, and its upper confidence bound is then infinite.

Examples
--------
>>> import queue_regret as qr
>>> problem = qr.Problem(0.4, [0.5, 0.6])
>>> print(qr.simulate(problem, "ucb-we(b=0.5)", horizon=100, runs=1000).at())
20.82 ± 0.88
"""

# isort: off
from ._registry import make, names

# The order of these imports sets the order of `names()`.
from ._heuristics import UCB1, UCBLE, UCBUE, UCBWE
from ._theorems import Pi1, Pi2, Pi3
from ._baselines import KLUCB, QUCB, QThS, Thompson
from ._scout import Scout
from ._changing import DUCB, DThompson, Fixed
from ._rover import Rover
from ._q_imed import QIMED
from ._bayes import BayesOptimal

__all__ = [
    "DUCB",
    "KLUCB",
    "QIMED",
    "QUCB",
    "UCB1",
    "UCBLE",
    "UCBUE",
    "UCBWE",
    "BayesOptimal",
    "DThompson",
    "Fixed",
    "Pi1",
    "Pi2",
    "Pi3",
    "QThS",
    "Rover",
    "Scout",
    "Thompson",
    "make",
    "names",
]
