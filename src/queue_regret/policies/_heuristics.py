"""UCB1 and the paper's three heuristics (Section VI, Figure 9)."""

from collections.abc import Callable
from functools import partial

from .. import Policy, State
from .._settings import parsing
from .._system.arrays import Servers
from ..rules import (
    by_period,
    kl_ucb,
    leader,
    least_sampled,
    server_by_mean,
    thompson,
    ucb1,
    uniform_server,
)
from ._registry import built_in

Fallback = str | Callable[[State], Servers]

_FALLBACKS = {"ucb1": ucb1, "thompson": thompson, "kl-ucb": kl_ucb}


@built_in("ucb1")
class UCB1(Policy):
    """UCB1: choose the server with the largest upper confidence bound. Ignore the queue.

    Its name is ``"ucb1"``. It samples each server once. Then, in slot t, it chooses the server with
    the largest::

        μ̂_i + √(2 ln(t + 1) / n_i)

    Here μ̂_i is the mean of the n_i samples of server i. This bandit policy is from Auer,
    Cesa-Bianchi and Fischer (2002). It is the baseline in Section VI of the paper, and Theorem 1
    applies to it.

    For the same policy in plain Python, see ``ucb1`` in ``notebooks/reference.py``.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.5, 0.6])
    >>> print(qr.simulate(problem, "ucb1", horizon=100, runs=1000).at())
    23.12 ± 0.90
    """

    def choose(self, state: State) -> Servers:
        return ucb1(state)


class _Heuristic(Policy):
    """The base class of UCB-LE, UCB-UE and UCB-WE, which holds their rule for after a time-out.

    That rule, `fallback`, is a key of `_FALLBACKS` or a function of the state. The paper uses UCB1.
    """

    fallback: Fallback = "ucb1"

    def __init__(self, fallback: Fallback = "ucb1") -> None:
        known = fallback if callable(fallback) else parsing.spelt_as(str(fallback), _FALLBACKS)
        if known is None:
            raise parsing.refuse(
                "fallback", fallback, parsing.suggestion(str(fallback), _FALLBACKS)
            )
        # The default is not stored, so that the parameters match those in older saved results.
        if known != "ucb1":
            self.fallback = known

    def _fall_back(self, state: State) -> Servers:
        return (self.fallback if callable(self.fallback) else _FALLBACKS[self.fallback])(state)


@built_in("ucb-le")
class UCBLE(_Heuristic):
    """The paper's heuristic that samples the least explored server in empty slots.

    Its name is ``"ucb-le"``. It is one of the paper's heuristics (Section VI, Figure 9). Let μ̂_i be
    the mean of all n_i samples of server i so far. The policy samples each of the N servers once,
    and then chooses as follows.

    - While the queue is empty, choose the least explored server, the one with the smallest n_i.
    - In the first p slots of busy period p, choose the leader, the server with the largest μ̂_i.
    - After this time-out, and until the queue empties, follow `fallback`. By default that is UCB1,
      which chooses the server with the largest μ̂_i + √(2 ln(t + 1) / n_i).

    For the same policy in plain Python, see ``ucb_le`` in ``notebooks/reference.py``.

    Parameters
    ----------
    fallback
        The rule to use after the time-out: ``"ucb1"`` as in the paper, ``"thompson"`` or
        ``"kl-ucb"``. In Python it may also be any rule, which is a function of the state that
        returns a server for each run, such as those in `rules`.

    Notes
    -----
    The fallbacks ``"thompson"`` and ``"kl-ucb"`` have less regret at usual horizons. But over very
    long horizons rare runs can dominate their regret, as the Notes of `Thompson` explain.

    The policy relies on free samples. With ``feedback="busy"`` it explores too little, and can stay
    on a suboptimal server.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.5, 0.6])
    >>> print(qr.simulate(problem, "ucb-le", horizon=100, runs=1000).at())
    18.07 ± 0.86
    """

    def choose(self, state: State) -> Servers:
        return by_period(state, empty=least_sampled, busy=leader, timed_out=self._fall_back)


@built_in("ucb-ue")
class UCBUE(_Heuristic):
    """The paper's heuristic that samples a uniformly drawn server in empty slots.

    Its name is ``"ucb-ue"``. It is one of the paper's heuristics (Section VI, Figure 9). Let μ̂_i be
    the mean of all n_i samples of server i so far. The policy samples each of the N servers once,
    and then chooses as follows.

    - While the queue is empty, choose each server with probability 1 / N.
    - In the first p slots of busy period p, choose the leader, the server with the largest μ̂_i.
    - After this time-out, and until the queue empties, follow `fallback`. By default that is UCB1,
      which chooses the server with the largest μ̂_i + √(2 ln(t + 1) / n_i).

    For the same policy in plain Python, see ``ucb_ue`` in ``notebooks/reference.py``.

    Parameters
    ----------
    fallback
        The rule to use after the time-out: ``"ucb1"`` as in the paper, ``"thompson"`` or
        ``"kl-ucb"``. In Python it may also be any rule, which is a function of the state that
        returns a server for each run, such as those in `rules`.

    Notes
    -----
    The fallbacks ``"thompson"`` and ``"kl-ucb"`` have less regret at usual horizons. But over very
    long horizons rare runs can dominate their regret, as the Notes of `Thompson` explain.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.5, 0.6])
    >>> print(qr.simulate(problem, "ucb-ue", horizon=100, runs=1000).at())
    20.37 ± 0.86
    """

    def choose(self, state: State) -> Servers:
        return by_period(state, empty=uniform_server, busy=leader, timed_out=self._fall_back)


@built_in("ucb-we")
class UCBWE(_Heuristic):
    """The paper's heuristic that samples in proportion to mean + b in empty slots.

    Its name is ``"ucb-we"``. It is one of the paper's heuristics (Section VI, Figure 9). Let μ̂_i be
    the mean of all n_i samples of server i so far. The policy samples each of the N servers once,
    and then chooses as follows.

    - While the queue is empty, choose server i with probability (μ̂_i + b) / Σ_j (μ̂_j + b).
    - In the first p slots of busy period p, choose the leader, the server with the largest μ̂_i.
    - After this time-out, and until the queue empties, follow `fallback`. By default that is UCB1,
      which chooses the server with the largest μ̂_i + √(2 ln(t + 1) / n_i).

    For the same policy in plain Python, see ``ucb_we`` in ``notebooks/reference.py``.

    Parameters
    ----------
    b
        The amount added to each sample mean, from 1e-9 to 1e9. The paper uses 0.1. A larger value
        makes the draw more uniform.
    fallback
        The rule to use after the time-out: ``"ucb1"`` as in the paper, ``"thompson"`` or
        ``"kl-ucb"``. In Python it may also be any rule, which is a function of the state that
        returns a server for each run, such as those in `rules`.

    Notes
    -----
    The fallbacks ``"thompson"`` and ``"kl-ucb"`` have less regret at usual horizons. But over very
    long horizons rare runs can dominate their regret, as the Notes of `Thompson` explain.

    Examples
    --------
    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.5, 0.6])
    >>> print(qr.simulate(problem, "ucb-we", horizon=100, runs=1000).at())
    21.24 ± 0.89
    """

    def __init__(self, b: float = 0.1, fallback: Fallback = "ucb1") -> None:
        super().__init__(fallback)
        self.b = parsing.number("b", b)
        if not 1e-9 <= self.b <= 1e9:
            raise parsing.refuse("b", b, "Give a number from 1e-9 to 1e9; the paper has 0.1.")

    def choose(self, state: State) -> Servers:
        weighted = partial(server_by_mean, bonus=self.b)
        return by_period(state, empty=weighted, busy=leader, timed_out=self._fall_back)
