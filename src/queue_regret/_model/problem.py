"""An instance (λ, μ) of the model in Section II of the paper."""

import io
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from .._errors import InputError
from .._settings import parsing
from .arrivals import Arrivals
from .channels import Channels
from .sources import Source

FEEDBACK = ("always", "busy")


@dataclass(frozen=True, init=False, repr=False)
class Problem:
    """One queue and N servers, with arrival rate λ and service rates μ_i.

    This is the model in Section II of the paper. In each slot t, a packet arrives with probability
    λ, and the policy chooses one server. If it chooses server i, that server offers service with
    probability μ_i. Starting from Q(0) = 0, the backlog follows equation (1)::

        Q(t+1) = max(Q(t) - D(t), 0) + A(t)

    Here A(t) is the number of arrivals, and D(t) is 1 if service is offered and 0 otherwise. The
    policy does not know λ or μ. It is compared with a genie that always chooses the best server.

    Other arrival processes, service rates that change and ``feedback="busy"`` go beyond the paper.

    Parameters
    ----------
    arrival_rate
        The probability λ that a packet arrives in a slot, above 0 and at most 1. For another
        arrival process, give an `arrivals.Arrivals` object. The attribute `arrival_rate` is then
        its mean.
    service_rates
        The probability μ_i that each server offers service, from 0 to 1, for 2 to 1,000 servers.
        Give a sequence, an array, or text such as ``"0.5,0.6"``. The attribute `service_rates` is
        then a tuple. For rates that change, give a `channels.Channels` object, which the attribute
        then holds.
    feedback
        With ``"always"``, as in the paper, the policy observes D(t) in every slot, even when the
        queue is empty. With ``"busy"``, a slot with an empty queue gives no sample.
    arrivals
        Leave this out, and pass an `arrivals.Arrivals` object as `arrival_rate`. The parameter
        exists so that `dataclasses.replace` keeps that object. The attribute `arrivals` holds the
        object, or is None for Bernoulli arrivals.

    Raises
    ------
    InputError
        If a rate is out of range, there are too few or too many servers, or `feedback` is unknown.

    See Also
    --------
    Queues : Several queues that share the servers.
    random_problems : Draw problems at random.

    Notes
    -----
    A problem is a frozen dataclass, so use `dataclasses.replace` to make a modified copy. It need
    not have a stabilizing server, that is, one with μ_i > λ.

    Examples
    --------
    This is the problem of the paper's Figure 10a.

    >>> import queue_regret as qr
    >>> problem = qr.Problem(0.4, [0.1, 0.3, 0.5, 0.7])
    >>> print(problem)
    λ = 0.4, μ = (0.1, 0.3, 0.5, 0.7)
    >>> problem.servers, problem.best_server, problem.best_rate
    (4, 3, 0.7)

    This one has Poisson arrivals, and no samples while the queue is empty.

    >>> print(qr.Problem(qr.arrivals.Poisson(0.4), [0.5, 0.6], feedback="busy"))
    Poisson arrivals, λ = 0.4, μ = (0.5, 0.6), feedback only when busy
    """

    arrival_rate: float
    service_rates: tuple[float, ...]
    feedback: str = field(default="always", kw_only=True)
    arrivals: Arrivals | None = field(default=None, kw_only=True)

    def __init__(
        self,
        arrival_rate: float | str | Arrivals,
        service_rates: Iterable[float | str] | str | Channels,
        feedback: str = "always",
        arrivals: Arrivals | None = None,  # so that dataclasses.replace keeps the arrivals
    ) -> None:
        if isinstance(arrival_rate, Arrivals):
            arrivals = arrival_rate
        elif arrivals is not None and arrival_rate != _mean_of(arrivals):
            raise InputError(
                "arrivals and arrival_rate disagree. Pass the Arrivals object as arrival_rate."
            )
        rate = _checked_rate(arrival_rate) if arrivals is None else _mean_of(arrivals)
        object.__setattr__(self, "arrival_rate", rate)
        object.__setattr__(self, "service_rates", _checked_services(service_rates))
        object.__setattr__(self, "arrivals", arrivals)
        object.__setattr__(self, "feedback", _checked_feedback(feedback))

    @property
    def channels(self) -> Channels | None:
        """The `channels.Channels` object given as the service rates, or None for constant rates."""
        rates: object = self.service_rates
        return rates if isinstance(rates, Channels) else None

    @property
    def servers(self) -> int:
        """The number of servers N."""
        return len(self.service_rates) if self.channels is None else self.channels.servers

    @property
    def best_rate(self) -> float:
        """The largest service rate μ*, which is the rate of the genie's server.

        It is defined only for constant rates. With `channels`, reading it raises `InputError`.
        """
        require_constant_rates(self, "best_rate")
        return max(self.service_rates)

    @property
    def best_server(self) -> int:
        """The index i* of the server with the largest rate, counted from 0.

        The lowest index wins a tie. With `channels`, reading it raises `InputError`.
        """
        require_constant_rates(self, "best_server")
        return self.service_rates.index(self.best_rate)

    def __str__(self) -> str:
        parts = [f"λ = {self.arrival_rate:g}" if self.arrivals is None else str(self.arrivals)]
        if self.channels is None:
            parts.append(f"μ = ({', '.join(f'{rate:g}' for rate in self.service_rates)})")
        else:
            parts.append(str(self.channels))
        if self.feedback == "busy":
            parts.append("feedback only when busy")
        return ", ".join(parts)

    def __repr__(self) -> str:
        text = f"arrival_rate={traffic_of(self)!r}, service_rates={self.service_rates!r}"
        if self.feedback != "always":
            text += f", feedback={self.feedback!r}"
        return f"Problem({text})"


def _current_rate(problem: Problem) -> float:
    """The arrival rate λ, in packets per slot.

    With `arrivals`, it is the current mean of that object, so it follows any edit to the object.
    """
    given: float = vars(problem)["arrival_rate"]
    return given if problem.arrivals is None else _mean_of(problem.arrivals)


def _store_rate(problem: Problem, rate: float) -> None:
    """Store λ on the problem. This is the setter of the property `Problem.arrival_rate`."""
    vars(problem)["arrival_rate"] = rate


# The property is added after the class is created, so that arrival_rate remains a dataclass field
# for dataclasses.replace and asdict.
Problem.arrival_rate = property(_current_rate, _store_rate)  # type: ignore[assignment]


def traffic_of(problem: Problem) -> float | Arrivals:
    """Return the problem's `Arrivals` object, or its rate λ if the arrivals are Bernoulli."""
    return problem.arrival_rate if problem.arrivals is None else problem.arrivals


def sources_of(problem: Problem) -> dict[str, Source]:
    """Return the `Arrivals` and `Channels` objects that the problem has, in a dict.

    The keys are "arrivals" and "channels". Bernoulli arrivals and constant rates have no entry.
    """
    sources = (problem.arrivals, problem.channels)
    return {source._name_in_a_problem: source for source in sources if source is not None}


def _checked_rate(arrival_rate: object) -> float:
    if isinstance(arrival_rate, list | tuple | type | Source) or _is_a_table(arrival_rate):
        hint = "Give a probability, or an object such as arrivals.Recorded.read(file, 0.1)."
        raise parsing.refuse("arrival_rate", arrival_rate, hint)
    if isinstance(arrival_rate, str) and arrival_rate.endswith(")"):
        raise parsing.refuse("arrival_rate", arrival_rate, "Pass it through arrivals.make first.")
    rate = parsing.number("arrival_rate", arrival_rate)
    if not 0 < rate <= 1:
        hint = "Give a probability above 0 and at most 1, such as 0.4."
        raise parsing.refuse("arrival_rate", arrival_rate, hint)
    return rate


def _mean_of(arrivals: Arrivals) -> float:
    """Return the mean of an `Arrivals` object, after checking that its class is complete."""
    name = type(arrivals).__name__
    has_packets = getattr(type(arrivals), "packets", Arrivals.packets) is not Arrivals.packets
    if not (has_packets and hasattr(arrivals, "mean")):
        raise InputError(f"{name} is incomplete. Give it a number `mean`, and packets(self, t).")
    mean = parsing.number(f"The mean of {name}", arrivals.mean)
    if mean <= 0:
        raise parsing.refuse(f"The mean of {name}", mean, "Give a mean above 0 packets per slot.")
    return mean


def _checked_feedback(feedback: object) -> str:
    if known := parsing.spelt_as(str(feedback), FEEDBACK):
        return known
    raise parsing.refuse("feedback", feedback, parsing.suggestion(str(feedback), FEEDBACK))


def _checked_services(given: object) -> Channels | tuple[float, ...]:
    if isinstance(given, Channels):
        return _checked_channels(given)
    if _is_a_table(given):
        raise InputError(
            "service_rates is one rate for each server, and not a table or a file. "
            "Give queue_regret.channels.Table.read(it) for rates that change, or for several "
            "queues give Queues a Problem for each."
        )
    rates = parsing.rates("service_rates", given)
    if len(rates) < 2:
        raise parsing.refuse("service_rates", given, "Give at least two servers, such as 0.5,0.6.")
    return rates


def _is_a_table(rates: object) -> bool:
    """Return whether the value looks like a file, a file name or a two-dimensional table."""
    if isinstance(rates, str):
        return re.search(r"\.[A-Za-z]{2,}$", rates) is not None
    if isinstance(rates, list | tuple):
        return bool(rates) and isinstance(rates[0], list | tuple)
    return isinstance(rates, os.PathLike | io.IOBase) or getattr(rates, "ndim", 1) > 1


def _checked_channels(channels: Channels) -> Channels:
    name = type(channels).__name__
    if type(channels).rates is Channels.rates or not hasattr(channels, "servers"):
        raise InputError(f"{name} is incomplete. Give it a number `servers`, and rates(self, t).")
    parsing.whole(f"The servers of {name}", channels.servers, 2, parsing.MAX_SERVERS)
    return channels


def require_constant_rates(problem: Problem, needed_by: str) -> None:
    """Raise `InputError` if the problem has channels instead of constant rates.

    `needed_by` names, for the message, the function or property that needs constant rates.
    """
    if problem.channels is not None:
        kind = problem.channels._description()["kind"]
        raise InputError(
            f"{needed_by} needs constant rates, not {kind} channels. Give one rate for each server."
        )
