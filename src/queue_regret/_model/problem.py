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
    """A queue with Bernoulli(λ) arrivals and servers with Bernoulli(μ_i) service.

    For other traffic, give an `arrivals.Arrivals` object in place of λ, whose mean `arrival_rate`
    then is. For rates that change, give a `channels.Channels` object in place of the rates.
    With `feedback="busy"`, a slot with an empty queue gives no sample.
    """

    arrival_rate: float
    service_rates: tuple[float, ...]
    feedback: str = field(default="always", kw_only=True)
    arrivals: Arrivals | None = field(default=None, kw_only=True)
    """What was given in place of λ, if anything was."""

    def __init__(
        self,
        arrival_rate: float | str | Arrivals,
        service_rates: Iterable[float | str] | str | Channels,
        feedback: str = "always",
        arrivals: Arrivals | None = None,  # so that dataclasses.replace cannot lose them
    ) -> None:
        if isinstance(arrival_rate, Arrivals):
            arrivals = arrival_rate
        elif arrivals is not None and arrival_rate != _mean_of(arrivals):
            raise InputError("arrivals and arrival_rate disagree. Give the arrivals as the rate.")
        rate = _checked_rate(arrival_rate) if arrivals is None else _mean_of(arrivals)
        object.__setattr__(self, "arrival_rate", rate)
        object.__setattr__(self, "service_rates", _checked_services(service_rates))
        object.__setattr__(self, "arrivals", arrivals)
        object.__setattr__(self, "feedback", _checked_feedback(feedback))

    @property
    def channels(self) -> Channels | None:
        """What was given in place of constant rates, if anything was."""
        rates: object = self.service_rates
        return rates if isinstance(rates, Channels) else None

    @property
    def servers(self) -> int:
        """N, the number of servers."""
        return len(self.service_rates) if self.channels is None else self.channels.servers

    @property
    def best_rate(self) -> float:
        """μ*, the rate of the server that the genie uses."""
        require_constant_rates(self, "best_rate")
        return max(self.service_rates)

    @property
    def best_server(self) -> int:
        """i*, counted from 0. Among tied servers, the first."""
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
    """λ as it was given, or the mean that the arrivals have now, since they can be edited."""
    given: float = vars(problem)["arrival_rate"]
    return given if problem.arrivals is None else _mean_of(problem.arrivals)


def _keep_rate(problem: Problem, rate: float) -> None:
    vars(problem)["arrival_rate"] = rate


# Set after the class is made, so that it stays a field for dataclasses.replace and asdict.
Problem.arrival_rate = property(_current_rate, _keep_rate)  # type: ignore[assignment]


def traffic_of(problem: Problem) -> float | Arrivals:
    """As it was given."""
    return problem.arrival_rate if problem.arrivals is None else problem.arrivals


def sources_of(problem: Problem) -> dict[str, Source]:
    """Its arrivals and its channels, where they are objects, by those names."""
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
    name = type(arrivals).__name__
    has_packets = getattr(type(arrivals), "packets", Arrivals.packets) is not Arrivals.packets
    if not (has_packets and hasattr(arrivals, "mean")):
        raise InputError(f"{name} is incomplete. Give it a number `mean`, and packets(self, t).")
    mean = parsing.number(f"The mean of {name}", arrivals.mean)
    if mean <= 0:
        raise parsing.refuse(f"The mean of {name}", mean, "Give the packets per slot, above 0.")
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


def require_constant_rates(problem: Problem, user: str) -> None:
    """Raise `InputError` if the problem has channels. `user` names what needs constant rates."""
    if problem.channels is not None:
        kind = problem.channels._description()["kind"]
        raise InputError(
            f"{user} needs constant rates, not {kind} channels. Give the rates themselves."
        )
