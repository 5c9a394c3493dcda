"""Several queues that share their servers, which goes beyond the paper."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import TypeVar

from .._errors import InputError
from .._settings import parsing
from .problem import Problem, sources_of
from .sources import Source

# With 100 queues a block holds only 50 runs, and sorting U queues by backlog takes U² steps.
MAX_QUEUES = 100

Value = TypeVar("Value")


def _require_one_order_of_servers(problems: Iterable[Problem]) -> None:
    """Raise `InputError` if two queues' tables have a server of the same name in different columns.

    The queues share servers by position and not by name, so the orders must agree.
    """
    named = (getattr(problem.channels, "names", None) for problem in problems)
    orders = dict.fromkeys(tuple(map(str, names)) for names in named if isinstance(names, list))
    for one, other in combinations(orders, 2):
        first, second = ([name.casefold() for name in names] for names in (one, other))
        is_unnamed = [str(n) for n in range(len(first))] in (first, second)
        shared = {*first} & {*second} if {*first} == {*second} or not is_unnamed else ()
        if any(first.index(name) != second.index(name) for name in shared):
            raise InputError(
                f"Two queues list their servers in different orders: {one} and {other}. "
                "Give all tables one order, as with rate_columns, or give them the same names."
            )


@dataclass(frozen=True, init=False)
class Queues:
    """Several queues that share N servers, each of which serves at most one queue in a slot.

    This goes beyond the paper, which has one queue. Each queue has its own arrivals and its own
    service rates, and observes only the server that it is assigned. The genie gives every queue its
    own best server. The regret and the other measures are summed over the queues, except
    ``"mean_delay"``, which is the mean over all packets.

    `simulate`, `compare`, `study` and `tune` accept this in place of a `Problem`. The other
    functions do not. `Result.queues` and `Comparison.queues` give the results of each queue.

    Parameters
    ----------
    problems
        One `Problem` for each queue, with that queue's arrivals and the rates at which the servers
        serve it. All must have the same number of servers and the same feedback. There may be 1 to
        100 queues, and more queues than servers. The attribute `problems` is a tuple.

    Raises
    ------
    InputError
        If the problems differ in their number of servers or their feedback, or if two of them have
        tables that list the same servers in different orders. Servers are matched by position.

    Notes
    -----
    The queues' random draws are independent, even if they are given the same object.

    The policy runs separately for each queue, and its choice is a request. In the opening round, in
    which a policy samples each server once, queue u requests server (t + u) mod N in slot t. The
    requests are handled in order of decreasing backlog, and the lowest-numbered queue wins a tie.

    - A request for a free server, or for `IDLE`, is granted.
    - If the server is taken, a busy queue gets the free server with its largest sample mean, and an
      empty queue gets the free server that it has sampled least. The lowest-numbered server wins a
      tie.
    - If no server is free, the queue gets `IDLE`.

    Because of the ties and the opening round, even identical queues can have different regrets.

    If the queues cannot all have a best server at the same time, no policy can match the genie, and
    every regret grows at least linearly in T. A simulation then issues an `AssumptionWarning`, and
    you should compare policies by `Comparison.difference`. If there are several queues and any of
    them has rates that change, the warning is always issued.

    Examples
    --------
    >>> import queue_regret as qr
    >>> rates = [(0.7, 0.4, 0.2), (0.3, 0.6, 0.5)]
    >>> shared = qr.Queues([qr.Problem(0.3, row) for row in rates])
    >>> print(shared)
    2 queues on 3 servers
    >>> result = qr.simulate(shared, "ucb1", horizon=100, runs=1000)
    >>> print(result.at())  # the sum over both queues
    50.1 ± 1.1
    >>> print(result.queues[0].at())
    23.10 ± 0.68
    """

    problems: tuple[Problem, ...]

    def __init__(self, problems: Iterable[Problem]) -> None:
        listed = tuple(problems) if isinstance(problems, Iterable) else ()
        if not listed or not all(isinstance(problem, Problem) for problem in listed):
            raise parsing.refuse("problems", problems, "Give a list with a Problem for each queue.")
        for setting, words in (("servers", "number of servers"), ("feedback", "kind of feedback")):
            values = list(dict.fromkeys(getattr(problem, setting) for problem in listed))
            if len(values) > 1:
                raise InputError(
                    f"The queues differ in their {words}: {values[0]} and {values[1]}. "
                    f"Give every queue the same {words}."
                )
        if len(listed) > MAX_QUEUES:
            raise InputError(f"{len(listed):,} queues are too many. Give at most {MAX_QUEUES}.")
        _require_one_order_of_servers(listed)
        object.__setattr__(self, "problems", listed)

    @classmethod
    def _unchecked(cls, problems: Iterable[Problem]) -> "Queues":
        """Create a `Queues` without validating the problems.

        Loading uses this, because a saved result must open even if the current checks would reject
        it.
        """
        queues = cls.__new__(cls)
        object.__setattr__(queues, "problems", tuple(problems))
        return queues

    @property
    def servers(self) -> int:
        """The number of servers N."""
        return self.problems[0].servers

    @property
    def feedback(self) -> str:
        """The kind of feedback that all the queues have, ``"always"`` or ``"busy"``."""
        return self.problems[0].feedback

    @property
    def arrival_rate(self) -> float:
        """The total arrival rate of all the queues, in packets per slot."""
        return sum(problem.arrival_rate for problem in self.problems)

    def __str__(self) -> str:
        count = len(self.problems)
        text = f"{count} {'queue' if count == 1 else 'queues'} on {self.servers} servers"
        return text if self.feedback == "always" else f"{text}, feedback only when busy"


AnyProblem = Problem | Queues


def queues_of(problem: AnyProblem) -> tuple[Problem, ...]:
    """Return one `Problem` for each queue. A single `Problem` counts as one queue."""
    return problem.problems if isinstance(problem, Queues) else (problem,)


def of_queue(name: str, queue: int) -> str:
    """Return the key for one queue's total or source, such as "arrivals of queue 2"."""
    return f"{name} of queue {queue}"


def part_of_queue(named: Mapping[str, Value], queue: int) -> dict[str, Value]:
    """Return the entries of one queue, without the suffix that `of_queue` added to their keys."""
    ending = of_queue("", queue)
    return {name.removesuffix(ending): named[name] for name in named if name.endswith(ending)}


def all_sources_of(problem: AnyProblem) -> dict[str, Source]:
    """Return the `Arrivals` and `Channels` objects of all the queues, in a dict.

    The keys are "arrivals" and "channels", or for `Queues` such as "arrivals of queue 0".
    """
    if isinstance(problem, Problem):
        return sources_of(problem)
    sources: dict[str, Source] = {}
    for queue, own in enumerate(problem.problems):
        sources |= {of_queue(role, queue): source for role, source in sources_of(own).items()}
    return sources
