"""The interface that every policy implements."""

from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .._system.arrays import Bools, Integers
from .._user_code.arguments import Remembering
from .nesting import announce_hooks
from .state import State

Choice = NDArray[np.integer[Any]]


class Policy(Remembering):
    """The base class of policies, which choose a server in each slot.

    A policy sees the backlog and its own past observations through a `State`. It never sees the
    rates λ and μ_i (Section II of the paper). Servers are numbered from 0 to N - 1.

    A policy can be written in four forms. Each is accepted wherever a policy is, also as
    ``"FILE.py:NAME"``.

    - A plain function ``f(state, ...)`` returns the server for one run. Its further arguments are
      the policy's parameters. It has no memory of its own.
    - A function decorated with `compiled` is written in the same way, and is compiled by Numba. It
      can keep a memory in ``state.memory``.
    - A subclass of `OneRunPolicy` is written for one run, and keeps its memory on ``self``. Each
      run gets its own copy of the object.
    - A subclass of `Policy` chooses for a block of up to 5,000 runs at once, with NumPy arrays. It
      keeps its memory on ``self``, in arrays with an entry for each run. Each block gets its own
      copy of the object.

    A class takes its parameters in ``__init__``, and has three hooks: methods that the simulator
    calls. It must define `choose`, which returns the servers for a slot. It may define `start`,
    which sets up a memory before slot 0, and `observe`, which receives the outcome of each slot.

    Attributes
    ----------
    samples_each_server_first
        Whether the policy has an opening round, in which each slot t < N uses server t without a
        call to `choose`. `observe` is still called. The default is True. A policy that does not set
        this attribute, and starts other policies in its `start`, has an opening round if any of
        them does. Set it in the class body, or as an attribute of a function.
    data_files
        The paths of the files that the policy reads; none by default. The Snakemake workflow
        simulates the policy again after one of them is edited. Set it in the class body, or as an
        attribute of a function.

    See Also
    --------
    State : What a policy can see, and the rules for random draws.
    OneRunPolicy : The base class of policies that are written for one run.
    compiled : Compile a function that is written for one run.
    policies.make : Create a policy object from any form, with given parameters.
    rules : The compiled building blocks of the built-in policies.

    Notes
    -----
    **Where a memory may live.** Keep it on ``self``, or in ``state.memory`` for a compiled
    function. A memory in a class attribute, a module or a closure would be shared by the runs, and
    a simulation warns of it. A memory inside ``functools.cache`` is shared too, but causes no
    warning.

    **Wrapping and subclassing.** Built-in policies and your own follow the same contract, so any of
    them can be wrapped, subclassed or mixed.

    - A `Policy` can hold policies of any form; `policies.make` turns a function into an object. A
      `OneRunPolicy` can hold other `OneRunPolicy` objects, and call plain functions.
    - A policy that holds others must forward `start` and `observe` to each of them. If an inner
      policy that defines one of these hooks chooses without receiving it, `PolicyError` is raised.
    - `choose` may be called any number of times in a slot, or not at all. A policy must therefore
      learn from the server that was played, whichever policy chose it.
    - An inner policy with its own `observe` may be given its observations late, provided that the
      first comes within 100 slots of its first choice. Built-in policies and the counts in `State`
      always get the true observations immediately. Passing late, fewer or altered observations to
      a built-in policy therefore has no effect, and causes a warning.
    - No built-in policy learns through `observe`, so a subclass may override that method without
      calling ``super().observe``. An override of `start` must call ``super().start(state)``.

    **Files.** A file given as ``"FILE.py:NAME"`` is read again each time, with its own copies of
    the modules beside it.

    Examples
    --------
    A plain function sees one run. This one samples the least observed server while the queue is
    empty, and otherwise adds an exploration bonus to each sample mean. `policies.make` sets its
    parameter.

    >>> import numpy as np
    >>> import queue_regret as qr
    >>> def optimist(state, bonus=0.5):
    ...     if state.empty:
    ...         return state.samples.argmin()
    ...     return (state.means + bonus / np.sqrt(state.samples)).argmax()
    >>> problem = qr.Problem(0.5, [0.3, 0.7])
    >>> policy = qr.policies.make(optimist, bonus=0.8)
    >>> print(qr.simulate(problem, policy, horizon=20, runs=500).at())
    3.95 ± 0.37

    The same policy as a subclass of `Policy` works on all runs at once, which is much faster.
    ``state.means`` then has the shape (servers, runs), and ``state.empty`` the shape (runs,).

    >>> class Optimist(qr.Policy):
    ...     def __init__(self, bonus=0.5):
    ...         self.bonus = bonus
    ...
    ...     def choose(self, state):
    ...         index = state.means + self.bonus / np.sqrt(state.samples)
    ...         return np.where(state.empty, state.samples.argmin(axis=0), index.argmax(axis=0))
    >>> print(qr.simulate(problem, Optimist(bonus=0.8), horizon=20, runs=500).at())
    3.95 ± 0.37

    The next policy has a memory. It stays with a server until that server fails to offer service,
    and then moves to the next one.

    >>> class StayOnSuccess(qr.Policy):
    ...     samples_each_server_first = False
    ...
    ...     def start(self, state):
    ...         self.server = np.zeros(state.runs, int)
    ...
    ...     def choose(self, state):
    ...         return self.server
    ...
    ...     def observe(self, state, server, offered):
    ...         failed = (server != qr.IDLE) & ~offered
    ...         self.server = np.where(failed, (server + 1) % state.servers, self.server)
    >>> print(qr.simulate(problem, StayOnSuccess, horizon=20, runs=500).at())
    8.28 ± 0.40
    """

    samples_each_server_first: ClassVar[bool] = True
    data_files: ClassVar[Sequence[str]] = ()
    _for_one_run: ClassVar[bool] = False

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        announce_hooks(cls)

    def start(self, state: State) -> None:
        """Prepare the policy for new runs, before slot 0.

        Override this method to create a memory. In a policy for all runs at once, each array of
        the memory needs an entry for each run, as in the shape ``(..., state.runs)``.

        Parameters
        ----------
        state
            The `State` of the runs. It gives the numbers of servers and runs, and `State.rng`.
        """

    def choose(self, state: State) -> Choice:
        """Return the server u(t) to use in this slot.

        Parameters
        ----------
        state
            The `State` at the start of the slot.

        Returns
        -------
        numpy.ndarray
            An integer for each run, of shape (runs,): a server from 0 to N - 1, or `IDLE` to use no
            server. A policy that is written for one run returns a single integer.
        """
        raise NotImplementedError

    def observe(self, state: State, server: Integers, offered: Bools) -> None:
        """Learn from the outcome of the slot that has just been played.

        This method is called after each slot, including those of the opening round. Override it
        only to keep a memory of your own, since `State` already counts samples and successes.

        Parameters
        ----------
        state
            The `State` at the start of the next slot.
        server
            The server u(t) that was played in each run, of shape (runs,), or `IDLE`. It may differ
            from this policy's choice, as in the opening round or with several queues. A policy
            that is written for one run gets a single integer.
        offered
            Whether that server offered service, D(t), in each run, of shape (runs,). It is False
            where `server` is `IDLE`. A policy that is written for one run gets a single bool.

        Notes
        -----
        A run has no observation if its queue was empty and the problem has ``feedback="busy"``, or
        if no server was left for it among several queues. A policy for all runs at once then gets
        `IDLE` as that run's server. It must skip those runs, or it will count failures that never
        happened. In a policy for one run, `observe` is not called for such a slot.
        """


announce_hooks(Policy, needed=False)


def observes(policy: Policy) -> bool:
    """Return whether a policy overrides `Policy.observe`, which does nothing."""
    return getattr(policy.observe, "__func__", None) is not Policy.observe


def held_by(policy: Policy) -> Iterator[object]:
    """Yield a policy and every object that it holds, including policies nested inside it.

    The search follows the attributes of policies, and the items of lists, tuples and dicts.
    """
    seen: set[int] = set()
    waiting: list[object] = [policy]
    while waiting:
        if id(item := waiting.pop()) in seen:
            continue
        seen.add(id(item))
        yield item
        contents = vars(item) if isinstance(item, Policy) else item
        if isinstance(contents, dict | list | tuple):
            waiting += contents.values() if isinstance(contents, dict) else contents
