"""An instance (λ, μ) of the model in Section II of the paper."""

from collections.abc import Iterable
from dataclasses import dataclass

from . import parsing


@dataclass(frozen=True, init=False)
class Problem:
    """A queue with Bernoulli(λ) arrivals and servers with Bernoulli(μ_i) service."""

    arrival_rate: float
    service_rates: tuple[float, ...]

    def __init__(
        self, arrival_rate: float | str, service_rates: Iterable[float | str] | str
    ) -> None:
        arrivals = parsing.number("arrival_rate", arrival_rate)
        if not 0 < arrivals <= 1:
            mend = "Give a probability above 0 and at most 1, such as 0.4."
            raise parsing.refuse("arrival_rate", arrival_rate, mend)
        services = parsing.rates("service_rates", service_rates)
        if len(services) < 2:
            mend = "Give at least two servers, such as 0.5,0.6."
            raise parsing.refuse("service_rates", service_rates, mend)
        object.__setattr__(self, "arrival_rate", arrivals)
        object.__setattr__(self, "service_rates", services)

    @property
    def servers(self) -> int:
        """N, the number of servers."""
        return len(self.service_rates)

    @property
    def best_rate(self) -> float:
        """μ*, the rate of the server that the genie uses."""
        return max(self.service_rates)

    @property
    def best_server(self) -> int:
        """i*, counted from 0. Among tied servers, the first."""
        return self.service_rates.index(self.best_rate)

    def __str__(self) -> str:
        rates = ", ".join(f"{rate:g}" for rate in self.service_rates)
        return f"λ = {self.arrival_rate:g}, μ = ({rates})"


def checked_problem(problem: object) -> Problem:
    if not isinstance(problem, Problem):
        mend = "Give a Problem, such as Problem(0.4, [0.5, 0.6])."
        raise parsing.refuse("problem", problem, mend)
    return problem
