"""An instance (λ, μ) of the model in Section II of the paper."""

import io
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass

from . import parsing
from .channels import Channels
from .errors import InputError


@dataclass(frozen=True, init=False)
class Problem:
    """A queue with Bernoulli(λ) arrivals and servers with Bernoulli(μ_i) service.

    For rates that change, give a `channels.Channels` object in place of the rates.
    """

    arrival_rate: float
    service_rates: tuple[float, ...]

    def __init__(
        self, arrival_rate: float | str, service_rates: Iterable[float | str] | str | Channels
    ) -> None:
        arrivals = parsing.number("arrival_rate", arrival_rate)
        if not 0 < arrivals <= 1:
            mend = "Give a probability above 0 and at most 1, such as 0.4."
            raise parsing.refuse("arrival_rate", arrival_rate, mend)
        if isinstance(service_rates, Channels):
            services: Channels | tuple[float, ...] = _checked_channels(service_rates)
        elif _is_a_table(service_rates):
            raise InputError(
                "service_rates is one rate for each server, and not a table or a file. "
                "Give queue_regret.channels.Table.read(it) for rates that change."
            )
        elif len(services := parsing.rates("service_rates", service_rates)) < 2:
            mend = "Give at least two servers, such as 0.5,0.6."
            raise parsing.refuse("service_rates", service_rates, mend)
        object.__setattr__(self, "arrival_rate", arrivals)
        object.__setattr__(self, "service_rates", services)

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
        return max(constant_problem(self, "best_rate").service_rates)

    @property
    def best_server(self) -> int:
        """i*, counted from 0. Among tied servers, the first."""
        return constant_problem(self, "best_server").service_rates.index(self.best_rate)

    def __str__(self) -> str:
        if self.channels is not None:
            return f"λ = {self.arrival_rate:g}, {self.channels}"
        rates = ", ".join(f"{rate:g}" for rate in self.service_rates)
        return f"λ = {self.arrival_rate:g}, μ = ({rates})"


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


def constant_problem(problem: object, user: str = "The exact theory") -> Problem:
    checked = checked_problem(problem)
    if checked.channels is not None:
        kind = checked.channels._description()["kind"]
        raise InputError(
            f"{user} needs constant rates, not {kind} channels. Give the rates themselves."
        )
    return checked


def checked_problem(problem: object) -> Problem:
    if not isinstance(problem, Problem):
        mend = "Give a Problem, such as Problem(0.4, [0.5, 0.6])."
        raise parsing.refuse("problem", problem, mend)
    return problem
